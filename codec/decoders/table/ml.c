/* Exact maximum likelihood: scans the whole table in 8 bits, and scores again in floating point
 * every codeword that rounding could have robbed of its place. */
#include <stdlib.h>

#include "codec/decoders/method.h"
#include "codec/decoders/table/book.h"

/* Few enough to stay in the first-level cache while all the lanes scan them. */
#define CELL_WORDS 1024

typedef struct {
    sfl_book_batch batch;
    /* A cell's best rounded score, with the cell's number as its place. */
    sfl_key cell_keys[SFL_LANES][SFL_SPAN_SLOTS + SFL_LANES];
} ml_scratch;

_Static_assert(sizeof(ml_scratch) <= SFL_DECODER_SCRATCH_BYTES, "the scratch memory must fit");

static void destroy(void *book)
{
    sfl_book_free(book);
    free(book);
}

static sfl_status create(void **state, const sfl_code *code, sfl_error *error)
{
    SFL_TRY(sfl_book_check(code, SFL_DECODER_ML, error));
    const size_t size = (size_t)sfl_code_describe(code)->size;
    sfl_book *book = calloc(1, sizeof *book);
    uint16_t *cell_of = malloc(size * sizeof *cell_of);
    if (!book || !cell_of) {
        free(book);
        free(cell_of);
        return sfl_out_of_memory(error);
    }
    for (size_t index = 0; index < size; index++) {
        cell_of[index] = (uint16_t)(index / CELL_WORDS);
    }
    const size_t cells = (size + CELL_WORDS - 1) / CELL_WORDS;
    const sfl_status status = sfl_book_init(book, code, cell_of, cells, error);
    free(cell_of);
    if (status != SFL_OK) {
        destroy(book);
        return status;
    }
    *state = book;
    return SFL_OK;
}

/* For the lanes from `first_lane` on, finds the best rounded score in every cell. */
static void survey(const sfl_book *book, ml_scratch *work, int first_lane, int lanes)
{
    for (uint32_t cell = 0; cell < sfl_round_up(book->cell_count, SFL_LANES); cell++) {
        for (int lane = first_lane; lane < first_lane + lanes; lane++) {
            sfl_key key = SFL_NO_KEY;
            if (cell < book->cell_count) {
                key = book->kernels->scan(&book->words, book->cells[cell], &work->batch.query, lane,
                                          work->batch.keys);
                key += cell - sfl_key_place(key);
            }
            work->cell_keys[lane][cell] = key;
        }
    }
}

/* Goes back to the cells that matter, best first, so that few codewords need an exact score. */
static void revisit(const sfl_book *book, ml_scratch *work, int lane, sfl_shortlist *list)
{
    const sfl_query *query = &work->batch.query;
    const sfl_slot_span all_cells = {0, (uint32_t)book->cell_count};
    sfl_key key = book->kernels->next_key(work->cell_keys[lane], all_cells, UINT32_MAX);
    while (sfl_key_may_beat(query, lane, key, list->floor)) {
        sfl_book_visit(book, &work->batch, lane, book->cells[sfl_key_place(key)], list);
        key = book->kernels->next_key(work->cell_keys[lane], all_cells, key);
    }
}

static void prepare(const sfl_book *book, const sfl_observations *seen, size_t first,
                    sfl_book_batch *batch)
{
    book->kernels->weigh(book->code, seen, first, &batch->weights);
    book->kernels->round_weights(&batch->weights, &book->words, &batch->query);
}

static void decode(const void *book, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    ml_scratch *work = scratch;
    for (size_t first = 0; first < seen->count; first += SFL_LANES) {
        const int lanes = (int)SFL_MIN(seen->count - first, SFL_LANES);
        prepare(book, seen, first, &work->batch);
        survey(book, work, 0, lanes);
        for (int lane = 0; lane < lanes; lane++) {
            sfl_decision best[2];
            sfl_shortlist shortlist = sfl_shortlist_begin(best, 2, INFINITY);
            revisit(book, work, lane, &shortlist);
            decisions[first + lane] = sfl_book_winner(book, &shortlist);
        }
    }
}

static size_t list(const void *book, const sfl_observations *seen, size_t which, void *scratch,
                   sfl_decision *candidates, size_t most)
{
    ml_scratch *work = scratch;
    const int lane = (int)(which % SFL_LANES);
    sfl_shortlist shortlist = sfl_shortlist_begin(candidates, most, INFINITY);
    prepare(book, seen, which - lane, &work->batch);
    survey(book, work, lane, 1);
    revisit(book, work, lane, &shortlist);
    return sfl_book_finish_list(book, &shortlist);
}

const sfl_decoder_method sfl_ml_method = {create, destroy, decode, list, NULL};
