#include "phy/frame_decoder.h"

#include <stdlib.h>
#include <string.h>

#include "phy/channel/taps.h"
#include "phy/channel/tracker.h"
#include "phy/payload/payload.h"

/* The planes of an observation: first those of z, then those of G. */
#define Z_PLANES (2 * SFL_ANTENNAS)
#define PLANES (Z_PLANES + SFL_ANTENNAS * SFL_ANTENNAS)

/* Reported taps start this many samples before the middle of the paths. */
#define EARLY_TAPS 8

struct sfl_frame_decoder {
    sfl_arena arena;
    const sfl_phy *phy;
    const sfl_numerology *ofdm;
    const sfl_phy_kernels *kernels;
    sfl_payload_reader *reader;
    sfl_tracker tracker;

    sfl_frame frame;
    const sfl_layout *layout; /* NULL if the frame's code is not prepared */

    sfl_split received, cells; /* [symbol][antenna] */
    sfl_split matched;
    float *by_slot; /* one symbol's planes, each a row of slots */
    float *planes;
    sfl_decision *decisions;
    sfl_index *indices;
    sfl_cf *rows;
};

sfl_status sfl_frame_decoder_create(sfl_frame_decoder **out, const sfl_phy *phy, sfl_error *error)
{
    sfl_frame_decoder *self = sfl_alloc(1, sizeof *self);
    if (!self) {
        return sfl_out_of_memory(error);
    }
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    const size_t rows = (size_t)ofdm->slice_symbols * SFL_ANTENNAS;
    const size_t cells = (size_t)ofdm->slice_symbols * ofdm->data;
    sfl_arena *arena = &self->arena;
    self->phy = phy;
    self->ofdm = ofdm;
    self->kernels = SFL_PICK_KERNEL(sfl_phy_kernels);
    sfl_tracker_init(&self->tracker, ofdm, arena);
    self->received = sfl_arena_split(arena, rows, ofdm->stride);
    self->cells = sfl_arena_split(arena, rows, ofdm->stride);
    self->matched = sfl_arena_split(arena, SFL_PATHS, ofdm->stride);
    self->by_slot = sfl_arena_alloc(arena, PLANES * ofdm->stride + SFL_MOVE_REACH, sizeof(float));
    self->planes = sfl_arena_alloc(arena, PLANES * (cells + SFL_MAX_K * SFL_LANES), sizeof(float));
    self->decisions = sfl_arena_alloc(arena, cells, sizeof(sfl_decision));
    self->indices = sfl_arena_alloc(arena, cells, sizeof(sfl_index));
    self->rows = sfl_layout_alloc_rows(ofdm, arena);
    if (arena->failed || sfl_payload_reader_create(&self->reader, error) != SFL_OK ||
        (sfl_phy_settings(phy)->list_decoding &&
         sfl_payload_reader_use_lists(self->reader, error) != SFL_OK)) {
        sfl_frame_decoder_destroy(self);
        return sfl_out_of_memory(error);
    }
    *out = self;
    return SFL_OK;
}

void sfl_frame_decoder_destroy(sfl_frame_decoder *self)
{
    if (self) {
        sfl_payload_reader_destroy(self->reader);
        sfl_arena_release(&self->arena);
        free(self);
    }
}

static void begin(sfl_frame_decoder *self, const sfl_slice *slice)
{
    const sfl_header *header = &slice->header;
    const sfl_decoder *decoder = sfl_phy_decoder(self->phy, header->code);
    self->frame = (sfl_frame){
        .header = *header,
        .start = slice->start,
        .samples = slice->samples,
        .quality = slice->quality,
    };
    sfl_tracker_start(&self->tracker, slice);
    self->layout = decoder ? sfl_phy_layout(self->phy, header->code) : NULL;
    if (self->layout) {
        sfl_payload_reader_begin(self->reader, self->layout->code, decoder, header);
    }
}

static sfl_observations observe(sfl_frame_decoder *self, int symbols)
{
    const sfl_tracker *tracker = &self->tracker;
    const size_t stride = self->ofdm->stride;
    const size_t count = (size_t)symbols * self->layout->words;
    const sfl_observations seen = {count, self->layout->plane_stride, self->planes};
    const float gain = sqrtf((float)self->layout->info->K / SFL_ANTENNAS);
    self->kernels->match(tracker->channel, tracker->weight, gain, self->matched,
                         self->by_slot + Z_PLANES * stride);
    for (int s = 0; s < symbols; s++) {
        self->kernels->observe(sfl_split_row(self->received, (size_t)s * SFL_ANTENNAS),
                               self->matched, tracker->turns[s],
                               (sfl_split){self->by_slot, stride});
        sfl_layout_gather(self->layout, self->by_slot, (size_t)s, self->planes);
    }
    return seen;
}

/* The cells that the transmitter sent, if the decisions are right. */
static void encode_decisions(sfl_frame_decoder *self, size_t count)
{
    const sfl_layout *layout = self->layout;
    const size_t symbols = (size_t)self->ofdm->slice_symbols;
    for (size_t word = 0; word < count; word++) {
        self->indices[word] = self->decisions[word].index;
    }
    sfl_layout_encode(layout, self->indices, count, self->rows);
    for (size_t s = 0; s < symbols; s++) {
        sfl_layout_place(layout, self->rows, s, sfl_split_row(self->cells, s * SFL_ANTENNAS));
    }
    self->kernels->multiply(self->cells, symbols * SFL_ANTENNAS, layout->weight, self->ofdm->stride,
                            self->cells);
}

static void decode(sfl_frame_decoder *self, const sfl_slice *slice)
{
    memcpy(self->received.re, slice->rows,
           sfl_split_bytes((size_t)slice->symbols * SFL_ANTENNAS, self->ofdm->stride));
    sfl_tracker_forecast(&self->tracker, self->received, slice->symbols);
    const sfl_observations seen = observe(self, slice->symbols);
    sfl_payload_reader_push(self->reader, &seen, self->decisions);
    if (!slice->last) {
        encode_decisions(self, seen.count);
        sfl_tracker_learn(&self->tracker, self->received, self->cells);
    }
}

static sfl_frame_outcome finish(sfl_frame_decoder *self, bool cut)
{
    if (!self->layout) {
        return SFL_FRAME_UNKNOWN_CODE;
    }
    if (cut) {
        return SFL_FRAME_CUT;
    }
    if (!sfl_payload_reader_finish(self->reader, &self->frame.payload)) {
        return SFL_FRAME_BAD;
    }
    sfl_tracker_report(&self->tracker, &self->frame.quality);
    return SFL_FRAME_OK;
}

bool sfl_frame_decoder_push(sfl_frame_decoder *self, const sfl_slice *slice, sfl_frame *frame)
{
    if (slice->first) {
        begin(self, slice);
    } else if (self->layout && slice->symbols > 0) {
        decode(self, slice);
    }
    if (!slice->last) {
        return false;
    }
    self->frame.outcome = finish(self, slice->cut);
    self->layout = NULL;
    *frame = self->frame;
    return true;
}

void sfl_frame_decoder_taps(sfl_frame_decoder *self,
                            sfl_cf taps[SFL_ANTENNAS][SFL_ANTENNAS][SFL_REPORTED_TAPS])
{
    const sfl_tracker *tracker = &self->tracker;
    const int first_delay = (int)lround(tracker->delay.value) - EARLY_TAPS;
    for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
        for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
            const double noise = self->frame.quality.noise[rx] / sfl_phy_unit_noise(self->phy);
            sfl_fit_taps(self->ofdm, sfl_split_row(tracker->channel, SFL_ANTENNAS * tx + rx),
                         first_delay, (float)sqrt(noise), taps[tx][rx]);
        }
    }
}
