/* Exact maximum likelihood: scans the whole table in 8 bits, and scores again in floating point
 * every codeword that rounding could have robbed of its place. */
#include <stdlib.h>

#include "codec/decoders/method.h"
#include "codec/decoders/table/book.h"

/* Few enough to stay in the first-level cache while all the lanes scan them. */
#define CELL_WORDS 1024

typedef struct {
    sfl_book_batch batch;
    alignas(SFL_ALIGNMENT) sfl_key keys[SFL_SPAN_SLOTS];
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

/* Fills a list for each of the lanes from `first_lane` on. */
static void search(const sfl_book *book, ml_scratch *work, int first_lane, int lanes,
                   sfl_shortlist *lists)
{
    for (const sfl_span *cell = book->cells; cell < book->cells + book->cell_count; cell++) {
        for (int n = 0; n < lanes; n++) {
            const int lane = first_lane + n;
            const sfl_key top =
                book->kernels->scan(&book->words, *cell, &work->batch.query, lane, work->keys);
            sfl_book_sift(book, &work->batch, lane, *cell, work->keys, top, &lists[n]);
        }
    }
}

static void decode(const void *book, const sfl_observations *seen, void *scratch,
                   sfl_decision *decisions)
{
    ml_scratch *work = scratch;
    for (size_t first = 0; first < seen->count; first += SFL_LANES) {
        const int lanes = (int)SFL_MIN(seen->count - first, SFL_LANES);
        sfl_decision best[SFL_LANES][2];
        sfl_shortlist lists[SFL_LANES];
        for (int lane = 0; lane < lanes; lane++) {
            lists[lane] = sfl_shortlist_begin(best[lane], 2, INFINITY);
        }
        sfl_book_prepare(book, seen, first, &work->batch);
        search(book, work, 0, lanes, lists);
        for (int lane = 0; lane < lanes; lane++) {
            decisions[first + lane] = sfl_shortlist_winner(&lists[lane]);
        }
    }
}

static size_t list(const void *book, const sfl_observations *seen, size_t which, void *scratch,
                   sfl_decision *candidates, size_t most)
{
    ml_scratch *work = scratch;
    const size_t lane = which % SFL_LANES;
    sfl_shortlist shortlist = sfl_shortlist_begin(candidates, most, INFINITY);
    sfl_book_prepare(book, seen, which - lane, &work->batch);
    search(book, work, (int)lane, 1, &shortlist);
    return sfl_shortlist_finish(&shortlist);
}

const sfl_decoder_method sfl_ml_method = {create, destroy, decode, list, NULL};
