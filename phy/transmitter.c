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
    sfl_transmitter *transmitter = sfl_alloc(1, sizeof *transmitter);
    if (!transmitter) {
        return sfl_out_of_memory(error);
    }
    const sfl_numerology *ofdm = sfl_phy_numerology(phy);
    sfl_arena *arena = &transmitter->arena;
    transmitter->phy = phy;
    transmitter->ofdm = ofdm;
    sfl_modulator_init(&transmitter->modulator, ofdm, arena);
    transmitter->sync_cells = sfl_arena_split(arena, SFL_ANTENNAS, ofdm->stride);
    transmitter->preamble_cells =
        sfl_arena_split(arena, 2 * ofdm->pairs * SFL_ANTENNAS, ofdm->stride);
    transmitter->cells = sfl_arena_split(arena, SFL_ANTENNAS, ofdm->stride);
    transmitter->phases = sfl_arena_split(arena, 1, ofdm->stride);
    transmitter->indices =
        sfl_arena_alloc(arena, ofdm->slice_symbols * ofdm->data, sizeof(sfl_index));
    transmitter->rows = sfl_layout_alloc_rows(ofdm, arena);
    if (arena->failed || sfl_payload_writer_create(&transmitter->writer, error) != SFL_OK) {
        sfl_transmitter_destroy(transmitter);
        return sfl_out_of_memory(error);
    }
    sfl_sync_cells(ofdm, transmitter->sync_cells);
    *out = transmitter;
    return SFL_OK;
}

void sfl_transmitter_destroy(sfl_transmitter *transmitter)
{
    if (transmitter) {
        sfl_payload_writer_destroy(transmitter->writer);
        sfl_arena_release(&transmitter->arena);
        free(transmitter);
    }
}

void sfl_transmitter_begin(sfl_transmitter *transmitter, const sfl_header *header,
                           const uint8_t *payload, float amplitude)
{
    const sfl_numerology *ofdm = transmitter->ofdm;
    sfl_header on_air = *header;
    on_air.code = sfl_phy_tag_of_code(transmitter->phy, header->code);
    uint8_t bytes[SFL_HEADER_BYTES];
    sfl_header_pack(&on_air, bytes);
    sfl_preamble_cells(ofdm, bytes, transmitter->preamble_cells);

    transmitter->layout = sfl_phy_layout(transmitter->phy, header->code);
    sfl_payload_writer_begin(transmitter->writer, transmitter->layout->info, header, payload);
    transmitter->scale =
        amplitude * (float)sqrt(sfl_phy_unit_noise(transmitter->phy) / ofdm->fft_size);
    transmitter->tail = 2 * ofdm->pairs + sfl_phy_payload_symbols(transmitter->phy, header);
    transmitter->piece = LEAD_IN;
    transmitter->length = ofdm->lead_in;
    transmitter->written = 0;
}

static void load_payload_symbol(sfl_transmitter *transmitter, int64_t symbol)
{
    const sfl_numerology *ofdm = transmitter->ofdm;
    const sfl_layout *layout = transmitter->layout;
    const size_t words = (size_t)layout->words;
    const size_t within = (size_t)(symbol % ofdm->slice_symbols);
    if (within == 0) {
        const size_t symbols =
            (size_t)SFL_MIN(ofdm->slice_symbols, transmitter->tail - transmitter->piece);
        sfl_payload_writer_next(transmitter->writer, transmitter->indices, symbols * words);
        sfl_layout_encode(layout, transmitter->indices, symbols * words, transmitter->rows);
    }
    sfl_layout_place(layout, transmitter->rows, within, transmitter->cells);
    transmitter->modulator.kernels->multiply(layout->weight, 1,
                                             sfl_scrambler_row(ofdm, transmitter->piece),
                                             ofdm->stride, transmitter->phases);
    sfl_modulator_load(&transmitter->modulator, transmitter->cells, transmitter->phases);
}

static void load_next_piece(sfl_transmitter *transmitter)
{
    const sfl_numerology *ofdm = transmitter->ofdm;
    const int64_t piece = ++transmitter->piece;
    transmitter->written = 0;
    transmitter->length = ofdm->symbol;
    if (piece == SYNC) {
        transmitter->length = ofdm->sync;
        sfl_modulator_load(&transmitter->modulator, transmitter->sync_cells, ofdm->unscrambled);
    } else if (piece < 2 * ofdm->pairs) {
        sfl_modulator_load(&transmitter->modulator,
                           sfl_split_row(transmitter->preamble_cells, (size_t)piece * SFL_ANTENNAS),
                           sfl_scrambler_row(ofdm, piece));
    } else if (piece < transmitter->tail) {
        load_payload_symbol(transmitter, piece - 2 * ofdm->pairs);
    } else {
        transmitter->length = SFL_TAIL_SAMPLES;
    }
}

/* Returns how many samples were clipped. */
static int write_piece(sfl_transmitter *transmitter, int antenna, int count, sfl_cf *out)
{
    if (transmitter->piece == LEAD_IN || transmitter->piece == transmitter->tail) {
        memset(out, 0, (size_t)count * sizeof *out);
        return 0;
    }
    const int first =
        transmitter->piece == SYNC ? transmitter->ofdm->prefix : 0; /* the sync has no prefix */
    return sfl_modulator_write(&transmitter->modulator, antenna, first + transmitter->written,
                               count, transmitter->scale, out);
}

size_t sfl_transmitter_write(sfl_transmitter *transmitter, const sfl_block *block)
{
    size_t done = 0;
    int64_t clipped = 0;
    while (done < block->count &&
           (transmitter->written < transmitter->length || transmitter->piece < transmitter->tail)) {
        if (transmitter->written == transmitter->length) {
            load_next_piece(transmitter);
        }
        const int count =
            (int)SFL_MIN(block->count - done, (size_t)(transmitter->length - transmitter->written));
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            clipped += write_piece(transmitter, a, count, block->antenna[a] + done);
        }
        transmitter->written += count;
        done += (size_t)count;
    }
    if (clipped > 0) {
        sfl_count(&transmitter->clipped, clipped);
    }
    return done;
}

int64_t sfl_transmitter_clipped(const sfl_transmitter *transmitter)
{
    return sfl_counted(&transmitter->clipped);
}
