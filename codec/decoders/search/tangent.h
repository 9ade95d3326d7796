/* Estimates of the tangent vector v, before they are tied to the lattice. */
#ifndef SFL_CODEC_DECODERS_SEARCH_TANGENT_H
#define SFL_CODEC_DECODERS_SEARCH_TANGENT_H

#include "codec/decoders/search/kernels.h"

typedef struct {
    float length;               /* |v| */
    float u[SFL_MAX_DIMENSION]; /* v = u basis */
} sfl_tangent;

/* Readies a decoder's scratch memory. */
sfl_lattice_search *sfl_search_begin(const sfl_search_model *model, void *scratch);

/* The batch's guess for the codeword in hand. */
void sfl_tangent_guess(const sfl_lattice_search *search, sfl_tangent *v);

/* Another place to start from, on each chart in turn. Its direction is a random unit vector, seeded
 * by `number`, plus `lean` times the direction of the guess. */
void sfl_tangent_scatter(const sfl_lattice_search *search, int number, float lean, sfl_tangent *v);

/* Lowers the cost of v by at most `rounds` steps of Levenberg and Marquardt's method, within the
 * ball that holds the code. Stops when a step gains less than `enough`. Returns the cost. */
float sfl_tangent_descend(sfl_lattice_search *search, sfl_tangent *v, int rounds, float enough);

/* How far |v| is from the nearest length that a codeword of this chart can have. */
static inline float sfl_chart_gap(const sfl_chart *chart, float length)
{
    return SFL_MAX(SFL_MAX(chart->shortest - length, length - chart->longest), 0);
}

/* The chart with the least gap, other than `except`, which may be NULL. NULL if there is none. */
const sfl_chart *sfl_nearest_chart(const sfl_search_model *model, float length,
                                   const sfl_chart *except);

/* Unwraps v to the nearest point u of the chart's ring. */
void sfl_tangent_unwrap(const sfl_search_model *model, const sfl_chart *chart, const sfl_tangent *v,
                        float *u);

/* Writes the least point of the local quadratic about `origin`, moved along its radius into the
 * chart's ring, and returns its |y|. */
float sfl_search_step(const sfl_lattice_search *search, const sfl_chart *chart, const float *origin,
                      float *u);

#endif
