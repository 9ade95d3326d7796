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
    sfl_demodulator *self = sfl_alloc(1, sizeof *self);
    if (!self) {
        return sfl_out_of_memory(error);
    }
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    self->phy = phy;
    self->ofdm = ofdm;
    sfl_stream_init(&self->stream, ofdm, sfl_phy_settings(phy)->conjugate, &self->arena);
    sfl_search_init(&self->search, ofdm);
    sfl_correlator_init(&self->correlator, ofdm, &self->arena);
    sfl_header_reader_init(&self->header_reader, ofdm, &self->arena);
    sfl_symbol_reader_init(&self->symbols, ofdm, &self->arena);
    if (self->arena.failed) {
        sfl_demodulator_destroy(self);
        return sfl_out_of_memory(error);
    }
    *out = self;
    return SFL_OK;
}

void sfl_demodulator_destroy(sfl_demodulator *self)
{
    if (self) {
        sfl_arena_release(&self->arena);
        free(self);
    }
}

void sfl_demodulator_reset(sfl_demodulator *self)
{
    self->run = STOPPED;
    self->state = SEARCHING;
    self->correlator.likeliest = 0;
    self->symbols_left = 0;
    self->symbols_in_slice = 0;
}

const sfl_demodulator_counters *sfl_demodulator_counts(const sfl_demodulator *self)
{
    return &self->counters;
}

/* Slices */

static void close_slice(sfl_demodulator *self, sfl_slice *slice, bool cut)
{
    self->symbols_left = cut ? 0 : self->symbols_left;
    slice->header = self->header;
    slice->first = false;
    slice->last = self->symbols_left == 0;
    slice->cut = cut;
    slice->symbols = cut ? 0 : self->symbols_in_slice;
    self->symbols_in_slice = 0;
}

/* Adds the symbols that end by `until`. True if that completes the slice. */
static bool fill_slice(sfl_demodulator *self, int64_t until, sfl_slice *slice)
{
    const sfl_split rows = {slice->rows, self->ofdm->stride};
    while (self->symbols_left > 0 && sfl_symbol_reader_needs(&self->symbols) <= until) {
        sfl_symbol_reader_next(&self->symbols, &self->stream,
                               sfl_split_row(rows, (size_t)self->symbols_in_slice * SFL_ANTENNAS));
        self->symbols_left--;
        if (++self->symbols_in_slice == self->ofdm->slice_symbols || self->symbols_left == 0) {
            close_slice(self, slice, false);
            return true;
        }
    }
    return false;
}

/* Makes the frame whose header was just read the one under way, and writes its first slice. */
static void open_frame(sfl_demodulator *self, sfl_slice *slice)
{
    const sfl_numerology *ofdm = self->ofdm;
    const sfl_sounding *sounding = &self->header_reader.sounding;
    const sfl_timing *timing = &self->timing;
    self->header = self->announced;
    self->symbols_left =
        self->header.code < 0 ? 0 : sfl_phy_payload_symbols(self->phy, &self->header);
    sfl_symbol_reader_start(&self->symbols, timing->window, 2 * ofdm->pairs, sounding->cfo,
                            sounding->gain);

    const int64_t end = timing->sync_end + (2 * ofdm->pairs + self->symbols_left) * ofdm->symbol;
    close_slice(self, slice, false);
    slice->first = true;
    slice->start = SFL_MAX(timing->sync_end - ofdm->sync - ofdm->lead_in, self->stream.start);
    slice->samples = end - slice->start;
    slice->quality = sounding->quality;
    slice->delay = timing->delay;
    slice->wander = sounding->wander;
    memcpy(slice->rows, sounding->channel.re, sfl_split_bytes(SFL_PATHS, ofdm->stride));
    memcpy(slice->rows + SFL_PATH_PARTS * ofdm->stride, sounding->residual,
           SFL_ANTENNAS * ofdm->stride * sizeof(float));

    sfl_search_restart(&self->search, sfl_header_reader_needs(&self->header_reader, timing), end);
    self->state = SEARCHING;
}

/* Acquisition */

static acquisition locate(sfl_demodulator *self)
{
    if (!sfl_correlator_locate(&self->correlator, &self->stream, &self->candidate, &self->timing)) {
        return SEARCHING;
    }
    if (self->timing.inverted) {
        sfl_count(&self->counters.inverted, 1);
        return SEARCHING;
    }
    return READING_HEADER;
}

static acquisition read_header(sfl_demodulator *self)
{
    const sfl_header_verdict verdict = sfl_header_reader_read(&self->header_reader, &self->stream,
                                                              &self->timing, &self->announced);
    sfl_count(&self->counters.preambles, self->timing.certain || verdict == SFL_HEADER_VALID);
    if (verdict != SFL_HEADER_VALID) {
        sfl_count(&self->counters.other_version, verdict == SFL_HEADER_OTHER_VERSION);
        return SEARCHING;
    }
    sfl_count(&self->counters.headers, 1);
    self->announced.code = sfl_phy_code_of_tag(self->phy, self->announced.code);
    return ANNOUNCING;
}

/* The time up to which the stream must be ready for acquisition's next step. */
static int64_t acquisition_needs(sfl_demodulator *self)
{
    if (self->state == SEARCHING &&
        sfl_search_next(&self->search, &self->stream, &self->candidate)) {
        self->state = LOCATING;
    }
    switch (self->state) {
    case SEARCHING:
        return INT64_MAX;
    case LOCATING:
        return sfl_correlator_needs(&self->correlator, &self->candidate);
    default:
        return sfl_header_reader_needs(&self->header_reader, &self->timing);
    }
}

/* Does all that the ready samples allow, up to the next complete slice. */
static bool work(sfl_demodulator *self, sfl_slice *slice)
{
    while (self->state != ANNOUNCING) {
        const int64_t needed = acquisition_needs(self);
        if (fill_slice(self, SFL_MIN(needed, self->stream.ready), slice)) {
            return true;
        }
        if (needed > self->stream.ready) {
            return false;
        }
        self->state = self->state == LOCATING ? locate(self) : read_header(self);
    }
    if (self->symbols_left > 0) {
        close_slice(self, slice, true);
    } else {
        open_frame(self, slice);
    }
    return true;
}

/* The stream */

bool sfl_demodulator_flush(sfl_demodulator *self, sfl_slice *slice)
{
    if (self->run == STOPPED) {
        return false;
    }
    if (self->run == RUNNING) {
        /* A channel's delay can push the last FFT a little past the end of a tight recording. */
        sfl_stream_finish(&self->stream, (size_t)self->ofdm->sync_period);
        self->run = DRAINING;
    }
    if (work(self, slice)) {
        return true;
    }
    if (self->symbols_left > 0) {
        close_slice(self, slice, true);
        return true;
    }
    sfl_demodulator_reset(self);
    return false;
}

bool sfl_demodulator_push(sfl_demodulator *self, sfl_block *block, sfl_slice *slice)
{
    while (self->run != RUNNING || !work(self, slice)) {
        if (block->count == 0) {
            return false;
        }
        const bool gap = self->run != RUNNING || block->time != self->stream.end;
        if (gap && sfl_demodulator_flush(self, slice)) {
            return true;
        }
        if (gap) {
            sfl_stream_restart(&self->stream, block->time);
            sfl_search_restart(&self->search, block->time, block->time);
            self->run = RUNNING;
        }
        sfl_stream_take(&self->stream, block);
    }
    return true;
}
