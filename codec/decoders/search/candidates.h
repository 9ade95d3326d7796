/* The cheapest codewords that a search has met. They are kept as points, because working out an
 * index takes as long as scoring a dozen candidates. */
#ifndef SFL_CODEC_DECODERS_SEARCH_CANDIDATES_H
#define SFL_CODEC_DECODERS_SEARCH_CANDIDATES_H

#include "codec/decoders/search/model.h"

#define SFL_CANDIDATES_MOST 64
#define SFL_BEAM_MOST 256

/* Lattice points, one in each column. An empty column has an infinite cost and square. */
typedef struct {
    float cost[SFL_BEAM_MOST];
    float square[SFL_BEAM_MOST];                /* |y|^2 */
    float u[SFL_MAX_DIMENSION * SFL_BEAM_MOST]; /* [D][width] */
    int width;                                  /* a multiple of SFL_LANES */
    int used; /* whole vectors of columns; those past it are not to be read */
} sfl_beam;

typedef struct {
    float cost;
    const sfl_chart *chart;
    bool explored; /* for the search to set */
    bool numbered; /* whether `index` is known yet */
    sfl_index index;
    float u[SFL_MAX_DIMENSION];
} sfl_lattice_candidate;

typedef struct {
    int room, count;
    float reach; /* a codeword that trails the first by more than this is not taken */
    sfl_lattice_candidate *ranked[SFL_CANDIDATES_MOST]; /* cheapest first */
    sfl_lattice_candidate store[SFL_CANDIDATES_MOST];
} sfl_candidates;

/* `room` is from 1 to SFL_CANDIDATES_MOST. It and the reach may be raised later. */
static inline void sfl_candidates_clear(sfl_candidates *list, int room)
{
    list->room = room;
    list->count = 0;
    list->reach = INFINITY;
}

/* Takes from the beam the points that are cheap enough, new, and codewords on this chart. */
void sfl_candidates_collect(sfl_candidates *list, const sfl_search_model *model,
                            const sfl_chart *chart, sfl_beam *beam);

/* Of the codeword in this place. Past the end of the list they give infinity, and index 0. */
static inline float sfl_candidates_cost(const sfl_candidates *list, int place)
{
    return place < list->count ? list->ranked[place]->cost : INFINITY;
}
sfl_index sfl_candidates_index(const sfl_candidates *list, const sfl_search_model *model,
                               int place);

#endif
