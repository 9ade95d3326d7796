/* The paper's decoder: the encoder's steps in reverse. It takes the nearest Stiefel point, its
 * logarithm, unwraps that, and finds the closest lattice point of the code. It is kept for
 * comparison: the channel and the map both distort distances, and it allows for neither. */
#include <float.h>

#include "codec/decoders/method.h"
#include "codec/decoders/search/candidates.h"
#include "codec/decoders/search/tangent.h"

/* Two tangents whose lengths sum to less than this never have the same exponential. */
static const float shortest_loop = 4.0F;
/* Half of the starts lean away from the guess: a long logarithm often goes the other way round. */
static const float opposite_lean = -1.2F;
/* In units of d_S: when a logarithm is good enough, and when it has hit a lattice point. */
static const float log_tolerance = 1e-4F;
static const float hit_tolerance = 1e-2F;

enum { LOG_ROUNDS = 40, STARTS = 24, FOLDED_STARTS = 128, BEAM_WIDTH = 64 };

typedef struct {
    float miss; /* squared: from the Stiefel point to exp(v), plus from v to the codeword */
    sfl_index closest, second;
} answer;

/* Unwraps v and finds the codewords closest to it. */
static answer round_to_code(sfl_lattice_search *search, const sfl_tangent *v, float log_miss)
{
    const sfl_search_model *model = search->model;
    const sfl_chart *chart = sfl_nearest_chart(model, v->length, NULL);
    const sfl_beam_limits limits = {BEAM_WIDTH, 2 * model->spacing * model->spacing, INFINITY};
    float u[SFL_MAX_DIMENSION];
    sfl_tangent_unwrap(model, chart, v, u);
    model->kernels->enumerate(search, chart, &model->norm, u, limits);

    sfl_candidates *list = &search->list;
    sfl_candidates_clear(list, 2);
    sfl_candidates_collect(list, model, chart, &search->beam);
    const float gap = sfl_chart_gap(chart, v->length);
    return (answer){log_miss + gap * gap + sfl_candidates_cost(list, 0),
                    sfl_candidates_index(list, model, 0), sfl_candidates_index(list, model, 1)};
}

/* Takes v to a logarithm of the Stiefel point, and that to the code. */
static answer finish_from(sfl_lattice_search *search, sfl_tangent *v)
{
    const float enough = powf(log_tolerance * search->model->spacing, 2);
    return round_to_code(search, v, sfl_tangent_descend(search, v, LOG_ROUNDS, enough));
}

/* Past the fold a point has several logarithms, and the encoder may have used any of them. The one
 * that lies closest to a codeword is taken. */
static answer reverse_encoder(sfl_lattice_search *search)
{
    const sfl_search_model *model = search->model;
    sfl_tangent v;
    sfl_tangent_guess(search, &v);
    if (model->geometry->stiefel.map == SFL_MAP_CAYLEY) {
        return round_to_code(search, &v, 0);
    }

    answer best = finish_from(search, &v);
    if (v.length + model->tangent.longest < shortest_loop) {
        return best;
    }
    const float hit = powf(hit_tolerance * model->spacing, 2);
    const int starts = model->folded ? FOLDED_STARTS : STARTS;
    for (int start = 1; start < starts && best.miss > hit; start++) {
        const float lean = start / model->chart_count % 2 ? opposite_lean : 0;
        sfl_tangent_scatter(search, start, lean, &v);
        const answer other = finish_from(search, &v);
        best = other.miss < best.miss ? other : best;
    }
    return best;
}

/* The margin is 0 where the second closest codeword is the likelier. */
static sfl_decision decide(sfl_lattice_search *search, const sfl_observations *seen, size_t which)
{
    const sfl_code *code = search->model->code;
    search->lane = (int)(which % SFL_LANES);
    const answer found = reverse_encoder(search);
    const double lead = sfl_likelihood(code, seen, which, found.closest) -
                        sfl_likelihood(code, seen, which, found.second);
    return (sfl_decision){found.closest, lead > 0 ? (float)fmin(lead, FLT_MAX) : 0};
}

static void decode(const void *state, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    sfl_lattice_search *search = sfl_search_begin(state, scratch);
    for (size_t which = 0; which < seen->count; which++) {
        if (which % SFL_LANES == 0) {
            search->model->kernels->prepare(search, seen, which, true);
        }
        decisions[which] = decide(search, seen, which);
    }
}

/* It does not rank by likelihood, so its list is its one answer. */
static size_t decode_list(const void *state, const sfl_observations *seen, size_t which,
                          void *scratch, sfl_decision *list, size_t most)
{
    (void)most;
    sfl_lattice_search *search = sfl_search_begin(state, scratch);
    search->model->kernels->prepare(search, seen, which - which % SFL_LANES, true);
    list[0] = (sfl_decision){decide(search, seen, which).index, 0};
    return 1;
}

const sfl_decoder_method sfl_paper_method = {
    .create = sfl_search_model_create,
    .destroy = sfl_search_model_destroy,
    .decode = decode,
    .list = decode_list,
};
