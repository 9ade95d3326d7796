/* The trellis of a lattice: a graph whose paths from state 0 spell the short points x, one
 * coordinate to an edge.
 *
 * Two beginnings of a point lead to the same state if they allow the same endings. Zn has one state
 * at each coordinate, Dn has two (the parity so far), An one for each sum so far, and Leech some
 * thousands.
 */
#ifndef SFL_CODEC_LATTICE_TRELLIS_H
#define SFL_CODEC_LATTICE_TRELLIS_H

#include "codec/lattice/lattice.h"

typedef struct {
    int32_t value; /* x_j */
    uint32_t next; /* a later state */
} sfl_edge;

typedef struct {
    int64_t spent;       /* the least norm of a beginning that leads here */
    int32_t coordinate;  /* j; the last state, where all paths end, has the width */
    uint32_t first_edge; /* the edges are in the order 0, 1, -1, 2, -2... of their values */
    uint32_t edge_count;
    uint32_t mirror; /* the state that the same beginnings lead to when negated */
} sfl_state;

typedef struct {
    sfl_state *states;
    sfl_edge *edges;
    size_t state_count, edge_count;
} sfl_trellis;

/* Holds every point up to `max_norm`, and others. Takes its work from *steps, and gives
 * SFL_BAD_INPUT if they run out or it would be too large. Release it whatever the status. */
sfl_status sfl_trellis_init(sfl_trellis *trellis, const sfl_lattice *lattice, int64_t max_norm,
                            int64_t *steps, sfl_error *error);
void sfl_trellis_release(sfl_trellis *trellis);

#endif
