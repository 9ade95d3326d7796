/* What replay needs from SigMF metadata. Reading is lenient wherever the meaning is plain. */
#ifndef SFL_RADIO_RECORDING_METADATA_H
#define SFL_RADIO_RECORDING_METADATA_H

#include "radio/recording/datatype.h"
#include "radio/recording/input.h"
#include "radio/recording/params.h"

#define SFL_MAX_CAPTURES 250000

/* Sample counts and spans of time, so that arithmetic on them is exact and cannot overflow. */
#define SFL_MAX_RECORDED_SAMPLES ((int64_t)1 << 50)

/* The program's own namespace, and the key under which a recording keeps its link settings. */
#define SFL_SIGMF_NAMESPACE "sflink"
#define SFL_SETTINGS_KEY SFL_SIGMF_NAMESPACE ":settings"

/* A run of samples with no gap. */
typedef struct {
    int64_t start;         /* samples in the file before it */
    int64_t time;          /* its place in the original stream */
    int64_t skipped_bytes; /* its header and all earlier ones */
    double freq_hz;        /* NAN if unknown */
} sfl_capture;

typedef struct {
    sfl_datatype datatype;
    size_t channels;
    double rate_hz; /* NAN if unknown */
    int64_t trailing_bytes;
    sfl_capture *captures; /* the first starts at 0; `start` rises and `time` never overlaps */
    size_t capture_count;
    bool metadata_only, written_by_sflink;

    /* Each may be NULL. */
    char *dataset;            /* the data file's name, with no folder */
    char *sha512;             /* of the data file */
    char *link_settings;      /* INI text */
    char *required_extension; /* the first that is not optional */
} sfl_metadata;

/* Release `metadata` whether or not these succeed. */
sfl_status sfl_metadata_read(sfl_metadata *metadata, sfl_input *input, sfl_error *error);
sfl_status sfl_metadata_for_raw(sfl_metadata *metadata, const sfl_datatype *datatype,
                                size_t channels, sfl_error *error);
void sfl_metadata_release(sfl_metadata *metadata);

typedef struct {
    struct {
        char name[256];  /* with no folder */
        sfl_sha512 hash; /* of its metadata file; empty if none is given */
    } streams[SFL_MAX_RECORDED_CHANNELS];
    size_t count;
} sfl_collection;

sfl_status sfl_collection_read(sfl_collection *collection, sfl_input *input, sfl_error *error);

#endif
