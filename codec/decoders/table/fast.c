/* Searches the cells of the table from the likeliest down, and stops as soon as the rest are
 * unlikely to hold the codeword that was sent. */
#include <stdlib.h>

#include "codec/decoders/method.h"
#include "codec/decoders/table/book.h"
#include "codec/decoders/table/clusters.h"

#define WINDOW 12
#define STOP_ODDS 0
#define STOP_SLOPE 0.3F

typedef struct {
    sfl_book book;
    sfl_clusters clusters;
    float log_cell_words;
} fast_decoder;

/* The search for one received codeword. */
typedef struct {
    int lane;
    sfl_shortlist list;
    sfl_key *cell_keys, *word_keys;
    sfl_key cell_key; /* of the cell to visit */
    sfl_key word_key; /* the best in that cell */
} word_search;

typedef struct {
    sfl_book_batch batch;
    sfl_weights blurred;
    sfl_query cell_query;
    sfl_blur_totals totals;
    alignas(SFL_ALIGNMENT) sfl_key keys[SFL_LANES * 2 * SFL_SPAN_SLOTS];
} fast_scratch;

_Static_assert(sizeof(fast_scratch) <= SFL_DECODER_SCRATCH_BYTES, "the scratch memory must fit");

static void destroy(void *state)
{
    fast_decoder *fast = state;
    sfl_book_free(&fast->book);
    sfl_clusters_free(&fast->clusters);
    free(fast);
}

static sfl_status create(void **state, const sfl_code *code, sfl_error *error)
{
    SFL_TRY(sfl_book_check(code, SFL_DECODER_FAST, error));
    fast_decoder *fast = calloc(1, sizeof *fast);
    if (!fast) {
        return sfl_out_of_memory(error);
    }
    sfl_clusters *clusters = &fast->clusters;
    sfl_status status = sfl_clusters_init(clusters, code, error);
    if (status == SFL_OK) {
        status = sfl_book_init(&fast->book, code, clusters->cell_of, clusters->count, error);
    }
    if (status != SFL_OK) {
        destroy(fast);
        return status;
    }
    fast->log_cell_words = logf((float)sfl_code_describe(code)->size / (float)clusters->count);
    *state = fast;
    return SFL_OK;
}

static void prepare(const fast_decoder *fast, const sfl_observations *seen, size_t first,
                    fast_scratch *work)
{
    const sfl_decoder_kernels *kernels = fast->book.kernels;
    sfl_book_prepare(&fast->book, seen, first, &work->batch);
    kernels->blur(&work->batch.weights, fast->clusters.cloud, &work->blurred, &work->totals);
    kernels->round_weights(&work->blurred, &fast->clusters.centres, &work->cell_query);
}

static void begin(const fast_decoder *fast, fast_scratch *work, word_search *search, int lane,
                  sfl_shortlist list)
{
    const sfl_clusters *clusters = &fast->clusters;
    search->lane = lane;
    search->list = list;
    search->cell_keys =
        work->keys + lane * (clusters->count + fast->book.widest_blocks * SFL_LANES);
    search->word_keys = search->cell_keys + clusters->count;
    search->cell_key = fast->book.kernels->scan(&clusters->centres, clusters->span,
                                                &work->cell_query, lane, search->cell_keys);
}

static bool worth_a_visit(const fast_decoder *fast, const fast_scratch *work,
                          const word_search *search)
{
    const int lane = search->lane;
    const sfl_blur_totals *totals = &work->totals;
    const float residual = totals->peak[lane] - totals->gain[lane] * search->list.entries[0].margin;
    const float cell =
        sfl_key_score(&work->cell_query, lane, search->cell_key) + totals->centre_offset[lane];
    return cell + residual + fast->log_cell_words - STOP_SLOPE * totals->log_det[lane] > STOP_ODDS;
}

static bool advance(const fast_decoder *fast, const fast_scratch *work, word_search *search)
{
    if (!worth_a_visit(fast, work, search)) {
        return false;
    }
    search->cell_key = fast->book.kernels->next_key(search->cell_keys, fast->clusters.span.blocks,
                                                    search->cell_key);
    return search->cell_key != SFL_NO_KEY && worth_a_visit(fast, work, search);
}

static sfl_span cell_of(const sfl_book *book, const word_search *search)
{
    return book->cells[sfl_key_slot(search->cell_key)];
}

/* The searches take each step together, so that their waits for memory overlap. */
static void run(const fast_decoder *fast, fast_scratch *work, word_search **active, int count)
{
    const sfl_book *book = &fast->book;
    while (count > 0) {
        for (int n = 0; n < count; n++) {
            word_search *search = active[n];
            search->word_key =
                book->kernels->scan(&book->words, cell_of(book, search), &work->batch.query,
                                    search->lane, search->word_keys);
        }
        for (int n = 0; n < count; n++) {
            const uint32_t index =
                sfl_book_index(book, cell_of(book, active[n]), active[n]->word_key);
            __builtin_prefetch(sfl_book_rows(book, index == SFL_EMPTY_SLOT ? 0 : index));
        }
        for (int n = 0; n < count; n++) {
            word_search *search = active[n];
            sfl_book_sift(book, &work->batch, search->lane, cell_of(book, search),
                          search->word_keys, search->word_key, &search->list);
        }
        int left = 0;
        for (int n = 0; n < count; n++) {
            active[left] = active[n];
            left += advance(fast, work, active[n]);
        }
        count = left;
    }
}

static void decode(const void *state, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    for (size_t first = 0; first < seen->count; first += SFL_LANES) {
        const int lanes = (int)SFL_MIN(seen->count - first, SFL_LANES);
        sfl_decision best[SFL_LANES][2];
        word_search searches[SFL_LANES];
        word_search *active[SFL_LANES];
        prepare(state, seen, first, scratch);
        for (int lane = 0; lane < lanes; lane++) {
            active[lane] = &searches[lane];
            begin(state, scratch, active[lane], lane, sfl_shortlist_begin(best[lane], 2, WINDOW));
        }
        run(state, scratch, active, lanes);
        for (int lane = 0; lane < lanes; lane++) {
            decisions[first + lane] = sfl_shortlist_winner(&searches[lane].list);
        }
    }
}

static size_t list(const void *state, const sfl_observations *seen, size_t which, void *scratch,
                   sfl_decision *candidates, size_t most)
{
    return sfl_ml_method.list(&((const fast_decoder *)state)->book, seen, which, scratch,
                              candidates, most);
}

const sfl_decoder_method sfl_fast_method = {create, destroy, decode, list, NULL};
