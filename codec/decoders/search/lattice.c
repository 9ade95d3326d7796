/* The lattice decoder. It replaces the map from lattice points to codewords by its tangent at some
 * point, lists the lattice points that are cheap under that model, and ranks them by their true
 * cost. One such pass settles most words. A word whose best codeword leaves a suspicious residual
 * gets more passes, from other points. docs/lattice-decoding.md explains the method. */
#include <float.h>

#include "codec/decoders/method.h"
#include "codec/decoders/search/pass.h"

/* A second pass is made if the doubt is above this, in nats, and each later one takes a little
 * more doubt: this much for each dimension, up to 1 nat. */
static const float first_doubt = -3.5F;
static const float doubt_step = 0.07F;
/* The log of the chance that a wrong codeword fits so well, below which the doubt is ignored. */
static const float log_fluke = -14;

enum {
    WIDTH_STEP = 8, /* each pass keeps this many more points than the one before */
    RIVALS = 2,     /* codewords kept after the first pass: a margin needs two */
    SEEDS = 8,      /* and after later ones, which may start from them */
    LIST_PASSES = 6 /* the least for sfl_decode_list */
};

/* The first two passes start from the guess, and the others take turns. */
typedef struct {
    int passes;
    sfl_start cycle[5];
} plan;

static const plan usual_plan = {
    24,
    {SFL_FROM_CANDIDATE, SFL_FROM_SAMPLE, SFL_FROM_DESCENT, SFL_FROM_CANDIDATE, SFL_FROM_SAMPLE}};
/* In a folded code the codeword may belong to any of several distant minima. */
static const plan folded_plan = {
    128,
    {SFL_FROM_CANDIDATE, SFL_FROM_DESCENT, SFL_FROM_DESCENT, SFL_FROM_DESCENT, SFL_FROM_DESCENT}};

/* The log of the number of lattice points within the noise's reach under the local quadratic:
 * the integral of exp(-cost) over u, which is the product of sqrt(pi / weight). */
static float log_crowd(const sfl_lattice_search *search)
{
    /* A logarithm for each weight would be a tenth of the time of a pass. */
    enum { FACTORS = 16 };
    const int n = search->model->dimension;
    double sum = 0;
    for (int first = 0; first < n; first += FACTORS) {
        double product = 1;
        for (int i = first; i < SFL_MIN(n, first + FACTORS); i++) {
            product *= search->local.weight[i] * M_1_PI;
        }
        sum += log(product);
    }
    return (float)(-sum / 2);
}

/* Whether the best codeword so far leaves enough doubt for this pass.
 *
 * The doubt is the log of the odds that some other lattice point was sent: their likelihoods sum to
 * about exp(crowd - floor), where the floor is the noise in the nt^2 real directions that lead off
 * the manifold. Where the noise is stronger than the receiver thinks, every word would be doubtful,
 * so a codeword is also accepted if a ball of its residual is a minute part of a lattice cell. */
static bool is_doubtful(const sfl_lattice_search *search, float crowd, int pass)
{
    const sfl_search_model *model = search->model;
    const float n = (float)model->dimension;
    const float cost = sfl_candidates_cost(&search->list, 0);
    const float floor = (float)(model->nt * model->nt) / 2;
    const float needed = first_doubt + fminf(doubt_step * n, 1) * (float)(pass - 1);
    return cost - floor + crowd > needed &&
           n / 2 * logf(cost) - model->log_half_factorial + crowd > log_fluke;
}

/* Finds the candidates for the codeword in hand. `listed` is 0 if only a decision is wanted. */
static void search_word(sfl_lattice_search *search, int listed)
{
    const sfl_search_model *model = search->model;
    const plan *chosen = model->folded ? &folded_plan : &usual_plan;
    sfl_tangent guess;
    sfl_tangent_guess(search, &guess);
    sfl_candidates_clear(&search->list, SFL_MAX(listed, RIVALS));
    search->list.reach = listed ? INFINITY : SFL_SURE_MARGIN;
    sfl_pass pass = {.start = SFL_FROM_GUESS, .width = SFL_LANES, .place = SFL_MAX(listed - 1, 0)};
    sfl_search_pass(search, &guess, &pass);

    const float crowd = log_crowd(search);
    const int least_passes = listed ? LIST_PASSES : 1;
    search->list.room = SFL_MAX(listed, SEEDS);
    search->list.reach = INFINITY;
    for (pass.number = 1; pass.number < chosen->passes; pass.number++) {
        if (pass.number >= least_passes && !is_doubtful(search, crowd, pass.number)) {
            return;
        }
        pass.start = pass.number == 1
                         ? SFL_FROM_NEXT_SHEET
                         : chosen->cycle[(pass.number - 2) % SFL_LENGTH(chosen->cycle)];
        const size_t width = SFL_LANES + WIDTH_STEP * pass.number + 2 * listed;
        pass.width = (int)SFL_MIN(sfl_round_up(width, SFL_LANES), SFL_BEAM_MOST);
        sfl_search_pass(search, &guess, &pass);
    }
}

/* How far the codeword in this place trails the first, in nats. If the search kept none, that is
 * taken for a sure lead, as far as the channel is strong enough to give one. */
static float gap_in_nats(const sfl_lattice_search *search, int place)
{
    const sfl_candidates *list = &search->list;
    if (list->count == 0) {
        return 0;
    }
    if (place >= list->count) {
        return fminf(sfl_neighbour_cost(search), SFL_SURE_MARGIN);
    }
    const float gap = sfl_candidates_cost(list, place) - sfl_candidates_cost(list, 0);
    return fminf(gap * search->batch.nats[search->lane], FLT_MAX);
}

static void decode(const void *state, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    sfl_lattice_search *search = sfl_search_begin(state, scratch);
    for (size_t which = 0; which < seen->count; which++) {
        search->lane = (int)(which % SFL_LANES);
        if (search->lane == 0) {
            search->model->kernels->prepare(search, seen, which, false);
        }
        search_word(search, 0);
        decisions[which].index = sfl_candidates_index(&search->list, search->model, 0);
        decisions[which].margin = fminf(gap_in_nats(search, 1), SFL_SURE_MARGIN);
    }
}

static size_t decode_list(const void *state, const sfl_observations *seen, size_t which,
                          void *scratch, sfl_decision *list, size_t most)
{
    sfl_lattice_search *search = sfl_search_begin(state, scratch);
    search->lane = (int)(which % SFL_LANES);
    search->model->kernels->prepare(search, seen, which - search->lane, false);
    const int listed = (int)SFL_MIN(most, SFL_CANDIDATES_MOST);
    search_word(search, listed);

    const int count = SFL_MAX(SFL_MIN(search->list.count, listed), 1);
    for (int place = 0; place < count; place++) {
        list[place].index = sfl_candidates_index(&search->list, search->model, place);
        list[place].margin = gap_in_nats(search, place);
    }
    return count;
}

const sfl_decoder_method sfl_lattice_method = {
    .create = sfl_search_model_create,
    .destroy = sfl_search_model_destroy,
    .decode = decode,
    .list = decode_list,
};
