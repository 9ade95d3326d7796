/* The parts of the `fast` decoder.
 *
 * It equalises the received rows, ranks the cells of the table by how near their centres are, and
 * searches them in that order in one of two ways:
 *
 *   glance  On a strong channel: accepts a codeword within about half the code's spacing of
 *           the equalised rows. It needs no likelihood.
 *   walk    Otherwise: ranks codewords by likelihood, and stops when the next cell is too unlikely
 *           to hold the one that was sent.
 *
 * The codewords of a batch take each step together, so that their waits for memory overlap.
 */
#ifndef SFL_CODEC_DECODERS_TABLE_FAST_H
#define SFL_CODEC_DECODERS_TABLE_FAST_H

#include "codec/decoders/table/book.h"
#include "codec/decoders/table/clusters.h"

typedef struct {
    sfl_book book;
    sfl_clusters clusters;
    float spacing;        /* the least squared distance between codewords of a cell */
    float clear_ball;     /* a codeword within this squared distance of the estimate is clear */
    float log_cell_words; /* of the mean number in a cell */
} sfl_fast;

/* Sixteen lanes of keys for all cells and for the widest cell. */
#define SFL_FAST_KEYS (SFL_LANES * 2 * SFL_SPAN_SLOTS)

typedef struct {
    sfl_book_batch batch; /* the likelihood; only a walk needs its query */
    sfl_estimate estimate;
    sfl_query nearness;         /* the estimate, rounded */
    sfl_key nearest[SFL_LANES]; /* the first cell to search */
    /* The log-likelihood lost at the edge of the clear ball, in the channel's weak directions. */
    float clearance[SFL_LANES];
    sfl_key keys[SFL_FAST_KEYS];
} sfl_fast_scratch;

/* The nearness of every centre. Lanes lie close together, to spare the cache; a walk keeps the
 * keys of its codewords after the last lane's. */
static inline sfl_key *sfl_fast_cell_keys(const sfl_fast *fast, sfl_fast_scratch *work, int lane)
{
    return work->keys + lane * (fast->clusters.count + SFL_LANES);
}

static inline sfl_key sfl_fast_next_cell(const sfl_fast *fast, sfl_fast_scratch *work, int lane,
                                         sfl_key cell)
{
    return fast->book.kernels->next_key(sfl_fast_cell_keys(fast, work, lane), fast->clusters.span,
                                        cell);
}

/* Writes the slot of each lane's codeword, or SFL_EMPTY_SLOT where none is clear. */
void sfl_fast_glance(const sfl_fast *fast, sfl_fast_scratch *work, int lanes, uint32_t *slots);

/* Fills lists[n] with the likeliest slots for lanes[n]. `patience` is how many nats less likely
 * than usual a cell may be and still be searched. */
void sfl_fast_walk(const sfl_fast *fast, sfl_fast_scratch *work, const int *lanes, int count,
                   float patience, sfl_shortlist *lists);

#endif
