/* A code's table, packed and cut into cells, and the search of one cell. Both table decoders are
 * built on it: `ml` visits every cell, and `fast` only the likely ones. */
#ifndef SFL_CODEC_DECODERS_TABLE_BOOK_H
#define SFL_CODEC_DECODERS_TABLE_BOOK_H

#include "codec/decoders/kernels/kernels.h"
#include "codec/decoders/shortlist.h"

typedef struct {
    const sfl_code *code;
    const sfl_decoder_kernels *kernels;
    const sfl_cf *table;
    size_t word_entries; /* T nt */
    sfl_packed words;
    uint32_t *order; /* the index of the codeword in each slot, or SFL_EMPTY_SLOT */
    size_t cell_count;
    sfl_span *cells;
    uint32_t widest_blocks; /* of any cell */
} sfl_book;

/* SFL_LANES received codewords, ready to be searched for. */
typedef struct {
    sfl_weights weights;
    sfl_query query;
} sfl_book_batch;

/* Refuses a code that has no table, in the name of the decoder `kind`. */
sfl_status sfl_book_check(const sfl_code *code, sfl_decoder_kind kind, sfl_error *error);

/* Codeword i goes into cell cell_of[i]; no cell may get more than SFL_SPAN_SLOTS. Free the book
 * whether or not this succeeds. */
sfl_status sfl_book_init(sfl_book *book, const sfl_code *code, const uint16_t *cell_of,
                         size_t cell_count, sfl_error *error);
void sfl_book_free(sfl_book *book);

static inline void sfl_book_prepare(const sfl_book *book, const sfl_observations *seen,
                                    size_t first, sfl_book_batch *batch)
{
    book->kernels->weigh(book->code, seen, first, &batch->weights);
    book->kernels->round_weights(&batch->weights, &book->words, &batch->query);
}

static inline uint32_t sfl_book_index(const sfl_book *book, sfl_span cell, sfl_key key)
{
    return book->order[(size_t)cell.first * SFL_LANES + sfl_key_slot(key)];
}

static inline const sfl_cf *sfl_book_rows(const sfl_book *book, uint32_t index)
{
    return book->table + index * book->word_entries;
}

/* After a scan of `cell` gave `keys` and their largest, `key`: scores exactly each codeword that,
 * for all that rounding may have hidden, could get into the list. */
static inline void sfl_book_sift(const sfl_book *book, const sfl_book_batch *batch, int lane,
                                 sfl_span cell, const sfl_key *keys, sfl_key key,
                                 sfl_shortlist *list)
{
    const sfl_query *query = &batch->query;
    while (key != SFL_NO_KEY &&
           sfl_key_score(query, lane, key) + query->slack[lane] > list->floor) {
        const uint32_t index = sfl_book_index(book, cell, key);
        if (index != SFL_EMPTY_SLOT) {
            const sfl_cf *rows = sfl_book_rows(book, index);
            sfl_shortlist_offer(list, index, book->kernels->score(&batch->weights, lane, rows));
        }
        key = book->kernels->next_key(keys, cell.blocks, key);
    }
}

#endif
