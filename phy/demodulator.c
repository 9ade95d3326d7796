#include "phy/demodulator.h"

#include <stdlib.h>
#include <string.h>

#include "phy/sync/header_reader.h"

/* Acquisition goes on while a frame is being cut into slices, since that frame may have lost
 * samples. Whichever of the two needs the earlier sample goes first, and the search waits while a
 * candidate is examined, so nothing depends on how many samples come at a time. */
typedef enum { SEARCHING, LOCATING, READING_HEADER, ANNOUNCING } acquisition;

struct sfl_demodulator {
    sfl_arena arena;
    const sfl_phy *phy;
    const sfl_numerology *ofdm;
    sfl_demodulator_counters counters;

    sfl_stream stream;
    enum { STOPPED, RUNNING, DRAINING } run;

    acquisition state;
    sfl_search search;
    sfl_candidate candidate;
    sfl_correlator correlator;
    sfl_timing timing;
    sfl_header_reader header_reader;
    sfl_header announced;

    sfl_header header;
    sfl_symbol_reader symbols;
    int64_t symbols_left; /* of the frame under way */
    int symbols_in_slice;
};

size_t sfl_slice_bytes(const sfl_phy *phy)
{
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    const int rows = SFL_MAX(ofdm->slice_symbols * SFL_ANTENNAS, SFL_PATHS + 1);
    return sizeof(sfl_slice) + sfl_split_bytes((size_t)rows, ofdm->stride);
}

sfl_status sfl_demodulator_create(sfl_demodulator **out, const sfl_phy *phy, sfl_error *error)
{
    sfl_demodulator *demodulator = sfl_alloc(1, sizeof *demodulator);
    if (!demodulator) {
        return sfl_out_of_memory(error);
    }
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    demodulator->phy = phy;
    demodulator->ofdm = ofdm;
    sfl_stream_init(&demodulator->stream, ofdm, sfl_phy_settings(phy)->conjugate,
                    &demodulator->arena);
    sfl_search_init(&demodulator->search, ofdm);
    sfl_correlator_init(&demodulator->correlator, ofdm, &demodulator->arena);
    sfl_header_reader_init(&demodulator->header_reader, ofdm, &demodulator->arena);
    sfl_symbol_reader_init(&demodulator->symbols, ofdm, &demodulator->arena);
    if (demodulator->arena.failed) {
        sfl_demodulator_destroy(demodulator);
        return sfl_out_of_memory(error);
    }
    *out = demodulator;
    return SFL_OK;
}

void sfl_demodulator_destroy(sfl_demodulator *demodulator)
{
    if (demodulator) {
        sfl_arena_release(&demodulator->arena);
        free(demodulator);
    }
}

void sfl_demodulator_reset(sfl_demodulator *demodulator)
{
    demodulator->run = STOPPED;
    demodulator->state = SEARCHING;
    demodulator->correlator.likeliest = 0;
    demodulator->symbols_left = 0;
    demodulator->symbols_in_slice = 0;
}

const sfl_demodulator_counters *sfl_demodulator_counts(const sfl_demodulator *demodulator)
{
    return &demodulator->counters;
}

/* Slices */

static void close_slice(sfl_demodulator *demodulator, sfl_slice *slice, bool cut)
{
    demodulator->symbols_left = cut ? 0 : demodulator->symbols_left;
    slice->header = demodulator->header;
    slice->first = false;
    slice->last = demodulator->symbols_left == 0;
    slice->cut = cut;
    slice->symbols = cut ? 0 : demodulator->symbols_in_slice;
    demodulator->symbols_in_slice = 0;
}

/* Adds the symbols that end by `until`. True if that completes the slice. */
static bool fill_slice(sfl_demodulator *demodulator, int64_t until, sfl_slice *slice)
{
    const sfl_split rows = {slice->rows, demodulator->ofdm->stride};
    while (demodulator->symbols_left > 0 &&
           sfl_symbol_reader_needs(&demodulator->symbols) <= until) {
        sfl_symbol_reader_next(
            &demodulator->symbols, &demodulator->stream,
            sfl_split_row(rows, (size_t)demodulator->symbols_in_slice * SFL_ANTENNAS));
        demodulator->symbols_left--;
        if (++demodulator->symbols_in_slice == demodulator->ofdm->slice_symbols ||
            demodulator->symbols_left == 0) {
            close_slice(demodulator, slice, false);
            return true;
        }
    }
    return false;
}

/* Makes the frame whose header was just read the one under way, and writes its first slice. */
static void open_frame(sfl_demodulator *demodulator, sfl_slice *slice)
{
    const sfl_numerology *ofdm = demodulator->ofdm;
    const sfl_sounding *sounding = &demodulator->header_reader.sounding;
    const sfl_timing *timing = &demodulator->timing;
    demodulator->header = demodulator->announced;
    demodulator->symbols_left =
        demodulator->header.code < 0
            ? 0
            : sfl_phy_payload_symbols(demodulator->phy, &demodulator->header);
    sfl_symbol_reader_start(&demodulator->symbols, timing->window, 2 * ofdm->pairs, sounding->cfo,
                            sounding->gain);

    const int64_t end =
        timing->sync_end + (2 * ofdm->pairs + demodulator->symbols_left) * ofdm->symbol;
    close_slice(demodulator, slice, false);
    slice->first = true;
    slice->start =
        SFL_MAX(timing->sync_end - ofdm->sync - ofdm->lead_in, demodulator->stream.start);
    slice->samples = end - slice->start;
    slice->quality = sounding->quality;
    slice->delay = timing->delay;
    slice->wander = sounding->wander;
    memcpy(slice->rows, sounding->channel.re, sfl_split_bytes(SFL_PATHS, ofdm->stride));
    memcpy(slice->rows + SFL_PATH_PARTS * ofdm->stride, sounding->residual,
           SFL_ANTENNAS * ofdm->stride * sizeof(float));

    sfl_search_restart(&demodulator->search,
                       sfl_header_reader_needs(&demodulator->header_reader, timing), end);
    demodulator->state = SEARCHING;
}

/* Acquisition */

static acquisition locate(sfl_demodulator *demodulator)
{
    if (!sfl_correlator_locate(&demodulator->correlator, &demodulator->stream,
                               &demodulator->candidate, &demodulator->timing)) {
        return SEARCHING;
    }
    if (demodulator->timing.inverted) {
        sfl_count(&demodulator->counters.inverted, 1);
        return SEARCHING;
    }
    return READING_HEADER;
}

static acquisition read_header(sfl_demodulator *demodulator)
{
    const sfl_header_verdict verdict =
        sfl_header_reader_read(&demodulator->header_reader, &demodulator->stream,
                               &demodulator->timing, &demodulator->announced);
    sfl_count(&demodulator->counters.preambles,
              demodulator->timing.certain || verdict == SFL_HEADER_VALID);
    if (verdict != SFL_HEADER_VALID) {
        sfl_count(&demodulator->counters.other_version, verdict == SFL_HEADER_OTHER_VERSION);
        return SEARCHING;
    }
    sfl_count(&demodulator->counters.headers, 1);
    demodulator->announced.code =
        sfl_phy_code_of_tag(demodulator->phy, demodulator->announced.code);
    return ANNOUNCING;
}

/* The time up to which the stream must be ready for acquisition's next step. */
static int64_t acquisition_needs(sfl_demodulator *demodulator)
{
    if (demodulator->state == SEARCHING &&
        sfl_search_next(&demodulator->search, &demodulator->stream, &demodulator->candidate)) {
        demodulator->state = LOCATING;
    }
    switch (demodulator->state) {
    case SEARCHING:
        return INT64_MAX;
    case LOCATING:
        return sfl_correlator_needs(&demodulator->correlator, &demodulator->candidate);
    default:
        return sfl_header_reader_needs(&demodulator->header_reader, &demodulator->timing);
    }
}

/* Does all that the ready samples allow, up to the next complete slice. */
static bool work(sfl_demodulator *demodulator, sfl_slice *slice)
{
    while (demodulator->state != ANNOUNCING) {
        const int64_t needed = acquisition_needs(demodulator);
        if (fill_slice(demodulator, SFL_MIN(needed, demodulator->stream.ready), slice)) {
            return true;
        }
        if (needed > demodulator->stream.ready) {
            return false;
        }
        demodulator->state =
            demodulator->state == LOCATING ? locate(demodulator) : read_header(demodulator);
    }
    if (demodulator->symbols_left > 0) {
        close_slice(demodulator, slice, true);
    } else {
        open_frame(demodulator, slice);
    }
    return true;
}

/* The stream */

bool sfl_demodulator_flush(sfl_demodulator *demodulator, sfl_slice *slice)
{
    if (demodulator->run == STOPPED) {
        return false;
    }
    if (demodulator->run == RUNNING) {
        /* A channel's delay can push the last FFT a little past the end of a tight recording. */
        sfl_stream_finish(&demodulator->stream, (size_t)demodulator->ofdm->sync_period);
        demodulator->run = DRAINING;
    }
    if (work(demodulator, slice)) {
        return true;
    }
    if (demodulator->symbols_left > 0) {
        close_slice(demodulator, slice, true);
        return true;
    }
    sfl_demodulator_reset(demodulator);
    return false;
}

bool sfl_demodulator_push(sfl_demodulator *demodulator, sfl_block *block, sfl_slice *slice)
{
    while (demodulator->run != RUNNING || !work(demodulator, slice)) {
        if (block->count == 0) {
            return false;
        }
        const bool gap = demodulator->run != RUNNING || block->time != demodulator->stream.end;
        if (gap && sfl_demodulator_flush(demodulator, slice)) {
            return true;
        }
        if (gap) {
            sfl_stream_restart(&demodulator->stream, block->time);
            sfl_search_restart(&demodulator->search, block->time, block->time);
            demodulator->run = RUNNING;
        }
        sfl_stream_take(&demodulator->stream, block);
    }
    return true;
}
