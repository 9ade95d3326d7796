#include "phy/transmitter.h"

#include <stdlib.h>
#include <string.h>

#include "common/counter.h"
#include "phy/format/modulator.h"
#include "phy/format/preamble.h"
#include "phy/payload/payload.h"

/* A frame is a run of pieces: the lead-in, the sync signal, each symbol, and the tail. */
enum { LEAD_IN = -2, SYNC = -1 };

struct sfl_transmitter {
    sfl_arena arena;
    const sfl_phy *phy;
    const sfl_numerology *ofdm;
    sfl_modulator modulator;
    sfl_payload_writer *writer;
    sfl_counter clipped;

    sfl_split sync_cells, preamble_cells, cells; /* rows [symbol][antenna] */
    sfl_split phases;
    sfl_index *indices; /* of a slice's worth of symbols */
    sfl_cf *rows;

    const sfl_layout *layout;
    float scale;
    int64_t piece, tail; /* symbols count from 0, so `tail` is also how many there are */
    int length, written; /* samples of this piece */
};

sfl_status sfl_transmitter_create(sfl_transmitter **out, const sfl_phy *phy, sfl_error *error)
{
    sfl_transmitter *self = sfl_alloc(1, sizeof *self);
    if (!self) {
        return sfl_out_of_memory(error);
    }
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    sfl_arena *arena = &self->arena;
    self->phy = phy;
    self->ofdm = ofdm;
    sfl_modulator_init(&self->modulator, ofdm, arena);
    self->sync_cells = sfl_arena_split(arena, SFL_ANTENNAS, ofdm->stride);
    self->preamble_cells = sfl_arena_split(arena, 2 * ofdm->pairs * SFL_ANTENNAS, ofdm->stride);
    self->cells = sfl_arena_split(arena, SFL_ANTENNAS, ofdm->stride);
    self->phases = sfl_arena_split(arena, 1, ofdm->stride);
    self->indices = sfl_arena_alloc(arena, ofdm->slice_symbols * ofdm->data, sizeof(sfl_index));
    self->rows = sfl_layout_alloc_rows(ofdm, arena);
    if (arena->failed || sfl_payload_writer_create(&self->writer, error) != SFL_OK) {
        sfl_transmitter_destroy(self);
        return sfl_out_of_memory(error);
    }
    sfl_sync_cells(ofdm, self->sync_cells);
    *out = self;
    return SFL_OK;
}

void sfl_transmitter_destroy(sfl_transmitter *self)
{
    if (self) {
        sfl_payload_writer_destroy(self->writer);
        sfl_arena_release(&self->arena);
        free(self);
    }
}

void sfl_transmitter_begin(sfl_transmitter *self, const sfl_header *header, const uint8_t *payload,
                           float amplitude)
{
    const sfl_numerology *ofdm = self->ofdm;
    sfl_header on_air = *header;
    on_air.code = sfl_phy_tag_of_code(self->phy, header->code);
    uint8_t bytes[SFL_HEADER_BYTES];
    sfl_header_pack(&on_air, bytes);
    sfl_preamble_cells(ofdm, bytes, self->preamble_cells);

    self->layout = sfl_phy_layout(self->phy, header->code);
    sfl_payload_writer_begin(self->writer, self->layout->info, header, payload);
    self->scale = amplitude * (float)sqrt(sfl_phy_unit_noise(self->phy) / ofdm->fft_size);
    self->tail = 2 * ofdm->pairs + sfl_phy_payload_symbols(self->phy, header);
    self->piece = LEAD_IN;
    self->length = ofdm->lead_in;
    self->written = 0;
}

static void load_payload_symbol(sfl_transmitter *self, int64_t symbol)
{
    const sfl_numerology *ofdm = self->ofdm;
    const sfl_layout *layout = self->layout;
    const size_t words = (size_t)layout->words;
    const size_t within = (size_t)(symbol % ofdm->slice_symbols);
    if (within == 0) {
        const size_t symbols = (size_t)SFL_MIN(ofdm->slice_symbols, self->tail - self->piece);
        sfl_payload_writer_next(self->writer, self->indices, symbols * words);
        sfl_layout_encode(layout, self->indices, symbols * words, self->rows);
    }
    sfl_layout_place(layout, self->rows, within, self->cells);
    self->modulator.kernels->multiply(layout->weight, 1, sfl_scrambler_row(ofdm, self->piece),
                                      ofdm->stride, self->phases);
    sfl_modulator_load(&self->modulator, self->cells, self->phases);
}

static void load_next_piece(sfl_transmitter *self)
{
    const sfl_numerology *ofdm = self->ofdm;
    const int64_t piece = ++self->piece;
    self->written = 0;
    self->length = ofdm->symbol;
    if (piece == SYNC) {
        self->length = ofdm->sync;
        sfl_modulator_load(&self->modulator, self->sync_cells, ofdm->unscrambled);
    } else if (piece < 2 * ofdm->pairs) {
        sfl_modulator_load(&self->modulator,
                           sfl_split_row(self->preamble_cells, (size_t)piece * SFL_ANTENNAS),
                           sfl_scrambler_row(ofdm, piece));
    } else if (piece < self->tail) {
        load_payload_symbol(self, piece - 2 * ofdm->pairs);
    } else {
        self->length = SFL_TAIL_SAMPLES;
    }
}

/* Returns how many samples were clipped. */
static int write_piece(sfl_transmitter *self, int antenna, int count, sfl_cf *out)
{
    if (self->piece == LEAD_IN || self->piece == self->tail) {
        memset(out, 0, (size_t)count * sizeof *out);
        return 0;
    }
    const int first = self->piece == SYNC ? self->ofdm->prefix : 0; /* the sync has no prefix */
    return sfl_modulator_write(&self->modulator, antenna, first + self->written, count, self->scale,
                               out);
}

size_t sfl_transmitter_write(sfl_transmitter *self, const sfl_block *block)
{
    size_t done = 0;
    int64_t clipped = 0;
    while (done < block->count && (self->written < self->length || self->piece < self->tail)) {
        if (self->written == self->length) {
            load_next_piece(self);
        }
        const int count = (int)SFL_MIN(block->count - done, (size_t)(self->length - self->written));
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            clipped += write_piece(self, a, count, block->antenna[a] + done);
        }
        self->written += count;
        done += (size_t)count;
    }
    if (clipped > 0) {
        sfl_count(&self->clipped, clipped);
    }
    return done;
}

int64_t sfl_transmitter_clipped(const sfl_transmitter *self)
{
    return sfl_counted(&self->clipped);
}
