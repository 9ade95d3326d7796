/* Looks in the few nearest cells for a codeword that is clearly the nearest to the estimate. */
#include "codec/decoders/table/fast.h"

/* Noise must leave the sent codeword inside the clear ball nearly always, and carry it into another
 * almost never. Its energy averages T nt nats, and the ball must hold this many times that. */
#define LEAST_CLEARANCE 1.4F

/* Past this many cells, the fault is more likely the noise than the choice of cell. */
#define MOST_GLANCES 5

/* The nearness above which a codeword is accepted, or infinity if this lane may not glance. */
static float clear_nearness(const sfl_fast *fast, const sfl_fast_scratch *work, int lane)
{
    /* Where rounding is coarse beside the spacing, the ball shrinks to stay clear of neighbours. */
    const float squared_radius =
        SFL_MIN(fast->clear_ball, fast->spacing / 2 - work->nearness.slack[lane]);
    const bool strong = work->clearance[lane] > LEAST_CLEARANCE * (float)fast->book.word_entries;
    const float coincident = work->estimate.energy[lane] + (float)work->estimate.weights.nt;
    return strong && squared_radius > 0 ? coincident - squared_radius : INFINITY;
}

void sfl_fast_glance(const sfl_fast *fast, sfl_fast_scratch *work, int lanes, uint32_t *slots)
{
    const sfl_book *book = &fast->book;
    float clear[SFL_LANES];
    sfl_key cell_key[SFL_LANES] = {0};
    int open[SFL_LANES] = {0};
    int count = 0;
    for (int lane = 0; lane < lanes; lane++) {
        clear[lane] = clear_nearness(fast, work, lane);
        cell_key[lane] = work->nearest[lane];
        slots[lane] = SFL_EMPTY_SLOT;
        open[count] = lane;
        count += clear[lane] < INFINITY;
    }
    for (int glances = 1; count > 0; glances++) {
        sfl_key best[SFL_LANES];
        for (int n = 0; n < count; n++) {
            const sfl_slot_span cell = book->cells[sfl_key_place(cell_key[open[n]])];
            best[n] =
                book->kernels->scan(&book->words, cell, &work->nearness, open[n], work->batch.keys);
        }
        /* Without branches: which lanes succeed cannot be foreseen. */
        int left = 0;
        for (int n = 0; n < count; n++) {
            const int lane = open[n];
            const sfl_slot_span cell = book->cells[sfl_key_place(cell_key[lane])];
            const bool far = sfl_key_score(&work->nearness, lane, best[n]) <= clear[lane];
            const bool empty = sfl_key_place(best[n]) >= cell.slots;
            const bool missed = far | empty;
            const uint32_t slot = cell.first + sfl_key_place(best[n]);
            __builtin_prefetch(book->order + slot);
            slots[lane] = slot | missed * SFL_EMPTY_SLOT;
            open[left] = lane;
            left += missed;
        }
        count = glances < MOST_GLANCES ? left : 0;
        for (int n = 0; n < count; n++) {
            cell_key[open[n]] = sfl_fast_next_cell(fast, work, open[n], cell_key[open[n]]);
        }
    }
}
