/* The cells of the sync signal, and of the training and header pairs that follow it.
 *
 * On each used subcarrier a pair is one Alamouti block of two QPSK points u and v:
 *
 *                      antenna 0   antenna 1
 *     first symbol         u           v
 *     second symbol    -conj(v)     conj(u)
 *
 * Any block is orthogonal across the antennas, so a header that has been read is training too. */
#ifndef SFL_PHY_FORMAT_PREAMBLE_H
#define SFL_PHY_FORMAT_PREAMBLE_H

#include "phy/format/header.h"
#include "phy/format/numerology.h"

/* The cells of a symbol that repeats every sync_period samples: a row for each antenna. */
void sfl_sync_cells(const sfl_numerology *ofdm, sfl_split cells);

/* The cells of the training pair, as rows [2][antenna]. */
void sfl_training_cells(const sfl_numerology *ofdm, sfl_split cells);

/* The cells of every pair, as rows [2 * pairs][antenna]. */
void sfl_preamble_cells(const sfl_numerology *ofdm, const uint8_t header[SFL_HEADER_BYTES],
                        sfl_split cells);

/* From the received rows [2 * pairs][antenna] and the channel's rows [path], the header's
 * log(P(0) / P(1)) up to a factor. The antennas must have equal noise. */
void sfl_preamble_soft_bits(const sfl_numerology *ofdm, sfl_split received, sfl_split channel,
                            float llrs[SFL_HEADER_CODED_BITS]);

#endif
