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
    sfl_slot_span *cells;
    uint32_t widest_slots; /* of any cell, with its padding */
} sfl_book;

/* SFL_LANES received codewords, ready to be searched for. */
typedef struct {
    sfl_weights weights;
    sfl_query query;
    sfl_key keys[SFL_SPAN_SLOTS]; /* of the last visit */
} sfl_book_batch;

/* Refuses a code that has no table, in the name of the decoder `kind`. */
sfl_status sfl_book_check(const sfl_code *code, sfl_decoder_kind kind, sfl_error *error);

/* Codeword i goes into cell cell_of[i]; no cell may get more than SFL_SPAN_SLOTS. Free the book
 * whether or not this succeeds. */
sfl_status sfl_book_init(sfl_book *book, const sfl_code *code, const uint16_t *cell_of,
                         size_t cell_count, sfl_error *error);
void sfl_book_free(sfl_book *book);

/* The least squared distance between two codewords that share a cell. */
sfl_status sfl_book_spacing(const sfl_book *book, float *squared_distance, sfl_error *error);

static inline const sfl_cf *sfl_book_rows(const sfl_book *book, uint32_t slot)
{
    return book->table + book->order[slot] * book->word_entries;
}

/* After a scan of `cell` gave `keys` and their largest, `key`: scores again each codeword that, for
 * all that rounding may have hidden, could get into the list. The list holds slots.
 *
 * An `exact` score waits for the code's table, which is too large for the cache. Otherwise it comes
 * from the 8-bit copy that was just scanned. */
static inline void sfl_book_sift(const sfl_book *book, const sfl_book_batch *batch, int lane,
                                 sfl_slot_span cell, const sfl_key *keys, sfl_key key, bool exact,
                                 sfl_shortlist *list)
{
    const sfl_decoder_kernels *kernels = book->kernels;
    const sfl_query *query = &batch->query;
    while (sfl_key_may_beat(query, lane, key, list->floor)) {
        if (sfl_key_place(key) < cell.slots) {
            const uint32_t slot = cell.first + sfl_key_place(key);
            const float score =
                exact ? kernels->score_rows(&batch->weights, lane, sfl_book_rows(book, slot))
                      : kernels->score_slot(&batch->weights, lane, &book->words, slot);
            sfl_shortlist_offer(list, slot, score);
        }
        key = kernels->next_key(keys, cell, key);
    }
}

/* Scans a cell and sifts it exactly. */
static inline void sfl_book_visit(const sfl_book *book, sfl_book_batch *batch, int lane,
                                  sfl_slot_span cell, sfl_shortlist *list)
{
    const sfl_key top = book->kernels->scan(&book->words, cell, &batch->query, lane, batch->keys);
    sfl_book_sift(book, batch, lane, cell, batch->keys, top, true, list);
}

/* sfl_shortlist_winner and sfl_shortlist_finish for a list of slots. */
static inline sfl_decision sfl_book_winner(const sfl_book *book, const sfl_shortlist *list)
{
    const sfl_decision winner = sfl_shortlist_winner(list);
    return (sfl_decision){list->count ? book->order[winner.index] : 0, winner.margin};
}

size_t sfl_book_finish_list(const sfl_book *book, sfl_shortlist *list);

#endif
