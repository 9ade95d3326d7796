#include "codec/decoders/table/fast.h"

#include <stdlib.h>

#include "codec/decoders/method.h"

/* A list searches cells that are this many nats less likely than a decision does, and leaves out
 * codewords that trail by more than the window. */
#define LIST_PATIENCE 2.0F
#define LIST_WINDOW 12.0F

/* The squared radius of the ball in which a codeword is clear, over the squared spacing. At 1/4 the
 * balls would just touch; noise almost never reaches the little that these overlap. */
#define CLEAR_BALL 0.3F

_Static_assert(sizeof(sfl_fast_scratch) <= SFL_DECODER_SCRATCH_BYTES,
               "the scratch memory must fit");

static void destroy(void *state)
{
    sfl_fast *fast = state;
    sfl_book_free(&fast->book);
    sfl_clusters_free(&fast->clusters);
    free(fast);
}

static sfl_status create(void **state, const sfl_code *code, sfl_error *error)
{
    SFL_TRY(sfl_book_check(code, SFL_DECODER_FAST, error));
    sfl_fast *fast = calloc(1, sizeof *fast);
    if (!fast) {
        return sfl_out_of_memory(error);
    }
    sfl_clusters *clusters = &fast->clusters;
    sfl_status status = sfl_clusters_init(clusters, code, error);
    if (status == SFL_OK) {
        status = sfl_book_init(&fast->book, code, clusters->cell_of, clusters->count, error);
    }
    if (status == SFL_OK) {
        status = sfl_book_spacing(&fast->book, &fast->spacing, error);
    }
    if (status != SFL_OK) {
        destroy(fast);
        return status;
    }
    fast->log_cell_words = logf((float)sfl_code_describe(code)->size / (float)clusters->count);
    fast->clear_ball = CLEAR_BALL * fast->spacing;
    *state = fast;
    return SFL_OK;
}

static void prepare(const sfl_fast *fast, const sfl_observations *seen, size_t first,
                    sfl_fast_scratch *work)
{
    const sfl_decoder_kernels *kernels = fast->book.kernels;
    const float variance = fast->clusters.cloud.variance;
    kernels->weigh(fast->book.code, seen, first, &work->batch.weights);
    kernels->equalise(&work->batch.weights, variance, &work->estimate);
    kernels->round_weights(&work->estimate.weights, &fast->book.words, &work->nearness);
    for (int lane = 0; lane < SFL_LANES; lane++) {
        /* About the harmonic mean of the eigenvalues of the G_t. */
        const float weak_gain = (1 / work->estimate.doubt[lane] - 1) / variance;
        work->clearance[lane] = weak_gain * fast->clear_ball;
    }
}

static void rank_cells(const sfl_fast *fast, sfl_fast_scratch *work, int lane)
{
    work->nearest[lane] =
        fast->book.kernels->scan(&fast->clusters.centres, fast->clusters.span, &work->nearness,
                                 lane, sfl_fast_cell_keys(fast, work, lane));
}

static void decode_lanes(const sfl_fast *fast, sfl_fast_scratch *work, int lanes,
                         sfl_decision *decisions)
{
    for (int lane = 0; lane < lanes; lane++) {
        rank_cells(fast, work, lane);
    }
    uint32_t slots[SFL_LANES];
    sfl_fast_glance(fast, work, lanes, slots);

    int unclear[SFL_LANES];
    int count = 0;
    for (int lane = 0; lane < lanes; lane++) {
        if (slots[lane] == SFL_EMPTY_SLOT) {
            unclear[count++] = lane;
        } else {
            decisions[lane].index = fast->book.order[slots[lane]];
            decisions[lane].margin = SFL_SURE_MARGIN;
        }
    }
    if (count == 0) {
        return;
    }
    sfl_decision best[SFL_LANES][2];
    sfl_shortlist lists[SFL_LANES];
    for (int n = 0; n < count; n++) {
        lists[n] = sfl_shortlist_begin(best[n], 2, SFL_SURE_MARGIN);
    }
    sfl_fast_walk(fast, work, unclear, count, 0, lists);
    for (int n = 0; n < count; n++) {
        decisions[unclear[n]] = sfl_book_winner(&fast->book, &lists[n]);
    }
}

static void decode(const void *fast, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    for (size_t first = 0; first < seen->count; first += SFL_LANES) {
        prepare(fast, seen, first, scratch);
        decode_lanes(fast, scratch, (int)SFL_MIN(seen->count - first, SFL_LANES),
                     decisions + first);
    }
}

static size_t list(const void *state, const sfl_observations *seen, size_t which, void *scratch,
                   sfl_decision *candidates, size_t most)
{
    const sfl_fast *fast = state;
    const int lane = (int)(which % SFL_LANES);
    sfl_shortlist shortlist = sfl_shortlist_begin(candidates, most, LIST_WINDOW);
    prepare(fast, seen, which - lane, scratch);
    rank_cells(fast, scratch, lane);
    sfl_fast_walk(fast, scratch, &lane, 1, LIST_PATIENCE, &shortlist);
    return sfl_book_finish_list(&fast->book, &shortlist);
}

const sfl_decoder_method sfl_fast_method = {create, destroy, decode, list, NULL};
