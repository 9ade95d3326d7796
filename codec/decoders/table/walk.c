/* Searches cell after cell by likelihood, until the next is not worth it.
 *
 * Take the codewords of a cell as a Gaussian cloud (clusters.h). Their summed likelihood then has a
 * closed form, and the log odds that one of them was sent, and not the best found so far, are
 *
 *     log(codewords in a cell) - filled log_det + (the cloud's score) + residual
 *
 * where the residual is how far the best falls short of the peak, and `filled` is the part of the
 * 2 T nt dimensions that orthonormal columns leave free. A cell is searched while these odds pass a
 * threshold. That has to fall as the channel improves, or the misses would become a floor under the
 * errors of ML. */
#include "codec/decoders/table/fast.h"

/* How far the log threshold lies under zero, in nats. These come from a fit to Rayleigh channels
 * for eight codes, for few visits at a few percent more errors than ML. */
#define BASE_PATIENCE 2.4F
#define STRENGTH_PATIENCE 0.4F /* times log_det */
#define UNEVEN_PATIENCE 3.0F   /* times the unevenness: unlike rows make ML's errors rarer */
#define DOUBT_PATIENCE 2.5F    /* times the doubt: a blind direction makes many cells alike */

/* That of the named codes. Longer codes need the patience that this limit gives them. */
#define MOST_FILLED 0.75F

/* Unlike a cloud, a cell has walls, which only noise can carry a codeword through. Noise moves the
 * gap between the scores of two nearby cells with a variance of about this times
 * shrink^2 T nt doubt / (1 - doubt). */
#define WALL_VARIANCE 4.4F

/* Rounding moves that gap too; its slack is about this many standard deviations. */
#define SLACK_DEVIATIONS 3

/* Up to this trace of G, scoring a codeword's 8-bit copy adds under 1% to the noise. */
#define MOST_ROUGH_STRENGTH 2000.0F

/* The search for one received codeword. */
typedef struct {
    int lane;
    bool exact;
    sfl_shortlist *list;
    sfl_key cell_key; /* of the cell to visit */
    sfl_key word_key; /* the best in that cell */
    sfl_key *word_keys;
    float nearest_odds;
    float nats_per_step; /* of a cell's rounded score */
    float wall;          /* 1 / (2 variance) of the gap between two cells */
} walker;

/* The nearest cell's log odds over the threshold, but for the residual. */
static float nearest_odds(const sfl_fast *fast, const sfl_fast_scratch *work, int lane)
{
    const sfl_cloud cloud = fast->clusters.cloud;
    const float nt = (float)work->estimate.weights.nt;
    const float doubt = work->estimate.doubt[lane];
    const float log_det = work->estimate.log_det[lane];
    const float nearness =
        sfl_key_score(&work->nearness, lane, work->nearest[lane]) + work->nearness.slack[lane];

    /* Where the channel is strong, this is -|estimate - the cloud's mean|^2 / variance. */
    const float mean_energy = cloud.shrink * cloud.shrink * nt * (1 - doubt);
    const float cloud_score = (cloud.shrink * nearness - nt - mean_energy) / cloud.variance;
    const float patience = BASE_PATIENCE + STRENGTH_PATIENCE * log_det + DOUBT_PATIENCE * doubt +
                           UNEVEN_PATIENCE * SFL_MIN(work->batch.query.unevenness[lane], 1);
    const float filled = SFL_MIN(1 - nt / (2 * (float)work->estimate.weights.T), MOST_FILLED);
    return fast->log_cell_words - filled * log_det + cloud_score + patience;
}

static walker begin(const sfl_fast *fast, sfl_fast_scratch *work, int lane, float patience)
{
    const sfl_cloud cloud = fast->clusters.cloud;
    const float nats = cloud.shrink / cloud.variance; /* for a unit of nearness */
    const float doubt = work->estimate.doubt[lane];
    const float noise = WALL_VARIANCE * cloud.shrink * cloud.shrink *
                        (float)fast->book.word_entries * doubt / (1 - doubt);
    const float rounding = nats * work->nearness.slack[lane] / SLACK_DEVIATIONS;
    return (walker){
        .lane = lane,
        .exact = work->estimate.strength[lane] > MOST_ROUGH_STRENGTH,
        .cell_key = work->nearest[lane],
        .word_keys = sfl_fast_cell_keys(fast, work, SFL_LANES) + lane * fast->book.widest_slots,
        .nearest_odds = nearest_odds(fast, work, lane) + patience,
        .nats_per_step = nats * work->nearness.unit[lane],
        .wall = 1 / (2 * (noise + rounding * rounding)),
    };
}

static bool worth_a_visit(const sfl_fast_scratch *work, const walker *self)
{
    const int lane = self->lane;
    const float best = work->estimate.gain[lane] * self->list->entries[0].margin;
    const float residual = work->estimate.peak[lane] - best;
    const sfl_key steps =
        (work->nearest[lane] >> SFL_SLOT_BITS) - (self->cell_key >> SFL_SLOT_BITS);
    const float gap = self->nats_per_step * (float)steps;
    const bool likely = self->nearest_odds + residual > gap + self->wall * gap * gap;
    const bool clear = residual < work->clearance[lane];
    return likely & !clear & (self->cell_key != SFL_NO_KEY);
}

void sfl_fast_walk(const sfl_fast *fast, sfl_fast_scratch *work, const int *lanes, int count,
                   float patience, sfl_shortlist *lists)
{
    const sfl_book *book = &fast->book;
    book->kernels->round_weights(&work->batch.weights, &book->words, &work->batch.query);
    walker walkers[SFL_LANES];
    walker *open[SFL_LANES];
    for (int n = 0; n < count; n++) {
        walkers[n] = begin(fast, work, lanes[n], patience);
        walkers[n].list = &lists[n];
        open[n] = &walkers[n];
    }
    while (count > 0) {
        for (int n = 0; n < count; n++) {
            walker *self = open[n];
            const sfl_slot_span cell = book->cells[sfl_key_place(self->cell_key)];
            self->word_key = book->kernels->scan(&book->words, cell, &work->batch.query, self->lane,
                                                 self->word_keys);
        }
        for (int n = 0; n < count; n++) {
            walker *self = open[n];
            const sfl_slot_span cell = book->cells[sfl_key_place(self->cell_key)];
            self->cell_key = sfl_fast_next_cell(fast, work, self->lane, self->cell_key);
            sfl_book_sift(book, &work->batch, self->lane, cell, self->word_keys, self->word_key,
                          self->exact, self->list);
        }
        int left = 0;
        for (int n = 0; n < count; n++) {
            open[left] = open[n];
            left += worth_a_visit(work, open[n]);
        }
        count = left;
    }
}
