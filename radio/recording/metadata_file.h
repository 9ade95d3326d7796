/* A .sigmf-meta file whose captures and annotations grow while it stays valid JSON, so that a
 * recording opens after a crash or a full disk. It keeps none of them in memory. */
#ifndef SFL_RADIO_RECORDING_METADATA_FILE_H
#define SFL_RADIO_RECORDING_METADATA_FILE_H

#include "common/status.h"

/* The longest capture or annotation. */
#define SFL_MAX_RECORD_BYTES 512

typedef struct sfl_metadata_file sfl_metadata_file;

/* `head` is the file without its two lists, ending in a line with only the closing brace. Records
 * are JSON objects as text. */
sfl_status sfl_metadata_file_create(sfl_metadata_file **out, const char *path, const char *head,
                                    sfl_error *error);
sfl_status sfl_metadata_file_add_capture(sfl_metadata_file *file, const char *record,
                                         sfl_error *error);
sfl_status sfl_metadata_file_add_annotation(sfl_metadata_file *file, const char *record,
                                            sfl_error *error);

/* Takes out the spare room and frees the object, which may be NULL. */
sfl_status sfl_metadata_file_close(sfl_metadata_file *file, sfl_error *error);

#endif
