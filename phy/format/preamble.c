#include "phy/format/preamble.h"

#include <string.h>

/* A sync period is a quarter of the FFT. */
#define SYNC_SPACING 4

/* Each part of a QPSK point that has half of a cell's power. */
#define QPSK_LEVEL 0.5f

#define BLOCK_BITS 4

/* Successive bits on the air are this far apart in the coded header, which they go round several
 * times. So a fade takes bits that are far apart, and a bit's copies lie all over the band. */
#define HEADER_BIT_STEP 17

void sfl_sync_cells(const sfl_numerology *ofdm, sfl_split cells)
{
    const int highest = ofdm->dc_slot / SYNC_SPACING;
    const int tones = 2 * highest;
    const float amplitude = sqrtf((float)ofdm->used / (float)tones);
    memset(cells.re, 0, sfl_split_bytes(SFL_ANTENNAS, cells.stride));
    for (int tone = 0; tone < tones; tone++) {
        const int harmonic = tone - highest + (tone >= highest);
        /* The antennas take turns, so no channel can cancel them. A chirp keeps the peaks low. */
        const int turn = tone / SFL_ANTENNAS;
        const sfl_cf phase = (sfl_cf)sfl_phasor((double)(turn * turn) / tones);
        sfl_split_set(cells, tone % SFL_ANTENNAS, ofdm->dc_slot + SYNC_SPACING * harmonic,
                      amplitude * phase);
    }
}

static void set_block(sfl_split pair, int slot, sfl_cf u, sfl_cf v)
{
    sfl_split_set(pair, 0, slot, u);
    sfl_split_set(pair, 1, slot, v);
    sfl_split_set(pair, 2, slot, -conjf(v));
    sfl_split_set(pair, 3, slot, conjf(u));
}

static sfl_split pair_rows(sfl_split preamble, int pair)
{
    return sfl_split_row(preamble, (size_t)pair * 2 * SFL_ANTENNAS);
}

void sfl_training_cells(const sfl_numerology *ofdm, sfl_split cells)
{
    /* The alternating sign delays antenna 1 by half a symbol, so what a phase error leaks from one
     * antenna's estimate into the other's is far from any true path. */
    const sfl_cf u = CMPLXF(QPSK_LEVEL, QPSK_LEVEL);
    for (int position = 0; position < ofdm->used; position++) {
        const int slot = sfl_used_slot(ofdm, position);
        set_block(cells, slot, u, slot % 2 == 0 ? u : -u);
    }
}

/* The place in the coded header of the bit that goes on the air after the one at `place`. */
static int next_place(int place)
{
    place += HEADER_BIT_STEP;
    return place < SFL_HEADER_CODED_BITS ? place : place - SFL_HEADER_CODED_BITS;
}

void sfl_preamble_cells(const sfl_numerology *ofdm, const uint8_t header[SFL_HEADER_BYTES],
                        sfl_split cells)
{
    static const float levels[2] = {QPSK_LEVEL, -QPSK_LEVEL};
    int16_t coded[SFL_HEADER_CODED_BITS];
    sfl_conv_encode(header, SFL_HEADER_BYTES, 0, SFL_HEADER_STEPS, coded);
    int place = 0;
    for (int pair = 0; pair < ofdm->pairs; pair++) {
        if (pair == ofdm->training_pair) {
            sfl_training_cells(ofdm, pair_rows(cells, pair));
            continue;
        }
        for (int position = 0; position < ofdm->used; position++) {
            float parts[BLOCK_BITS];
            for (int bit = 0; bit < BLOCK_BITS; bit++, place = next_place(place)) {
                parts[bit] = levels[coded[place]];
            }
            set_block(pair_rows(cells, pair), sfl_used_slot(ofdm, position),
                      CMPLXF(parts[0], parts[1]), CMPLXF(parts[2], parts[3]));
        }
    }
}

static void combine_block(sfl_split pair, sfl_split channel, int slot, float parts[BLOCK_BITS])
{
    sfl_cf u = 0;
    sfl_cf v = 0;
    for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
        const sfl_cf first = sfl_split_get(pair, rx, slot);
        const sfl_cf second = conjf(sfl_split_get(pair, SFL_ANTENNAS + rx, slot));
        const sfl_cf h0 = sfl_split_get(channel, rx, slot);
        const sfl_cf h1 = sfl_split_get(channel, SFL_ANTENNAS + rx, slot);
        u += conjf(h0) * first + h1 * second;
        v += conjf(h1) * first - h0 * second;
    }
    parts[0] = crealf(u);
    parts[1] = cimagf(u);
    parts[2] = crealf(v);
    parts[3] = cimagf(v);
}

void sfl_preamble_soft_bits(const sfl_numerology *ofdm, sfl_split received, sfl_split channel,
                            float llrs[SFL_HEADER_CODED_BITS])
{
    memset(llrs, 0, SFL_HEADER_CODED_BITS * sizeof *llrs);
    int place = 0;
    for (int pair = 0; pair < ofdm->pairs; pair++) {
        if (pair == ofdm->training_pair) {
            continue;
        }
        for (int position = 0; position < ofdm->used; position++) {
            float parts[BLOCK_BITS];
            combine_block(pair_rows(received, pair), channel, sfl_used_slot(ofdm, position), parts);
            for (int bit = 0; bit < BLOCK_BITS; bit++, place = next_place(place)) {
                llrs[place] += parts[bit];
            }
        }
    }
}
