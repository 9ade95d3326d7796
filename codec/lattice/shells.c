/* Each state of the trellis gets a theta series: how many endings of each norm it allows. A rank is
 * then the sum, along a point's path, of the endings behind the edges that it passes over. */
#include "codec/lattice/shells.h"

#include "codec/lattice/trellis.h"
#include "common/array.h"
#include "common/memory.h"
#include "common/numeric.h"

#define MAX_TERMS ((size_t)1 << 21)
#define STEPS_FOR_A_SUM 2
#define STEPS_FOR_A_TERM 30
#define SHORT_SERIES 8
#define MAX_SLOTS ((size_t)1 << 20)

typedef struct __attribute__((packed, aligned(8))) {
    int64_t norm;
    sfl_index count;
} term;

/* A run of terms, in order of norm. */
typedef struct {
    uint32_t first, count;
    /* The last norm, and the step before it. Most of a long series keeps that step, so a term can
     * usually be found without a search. 0 for a short series. */
    int64_t top, stride;
} series;

struct sfl_shells {
    const sfl_lattice *lattice;
    sfl_trellis trellis;
    series *endings; /* of each state; those of state 0 are the shells */
    term *terms;
    size_t term_count;
    sfl_index *before; /* for each shell, and one past the last: the points in earlier shells */
};

typedef struct {
    sfl_shells *shells;
    int64_t max_norm;
    /* A hash table of 1 + the place of each term; entries of earlier series are vacant. */
    uint32_t *slots;
    size_t slot_mask;
    int64_t steps; /* left */
} counter;

/* Adds `from`, shifted up by a norm, to the series that starts at `first` and ends the terms. */
static sfl_status add_series(counter *count, size_t first, series from, int64_t shift,
                             int64_t max_norm, sfl_error *error)
{
    sfl_shells *shells = count->shells;
    size_t i = from.first;
    for (; i < from.first + from.count && shells->terms[i].norm + shift <= max_norm; i++) {
        const term added = {shells->terms[i].norm + shift, shells->terms[i].count};
        size_t slot = (size_t)added.norm & count->slot_mask;
        while (count->slots[slot] > first &&
               shells->terms[count->slots[slot] - 1].norm != added.norm) {
            slot = (slot + 1) & count->slot_mask;
            count->steps -= STEPS_FOR_A_SUM;
        }
        if (count->slots[slot] > first) {
            term *sum = &shells->terms[count->slots[slot] - 1];
            sum->count = sfl_count_sum(sum->count, added.count);
            continue;
        }
        if (shells->term_count == MAX_TERMS || shells->term_count - first == MAX_SLOTS / 2) {
            return sfl_refuse(error, "the theta series are too long");
        }
        term *terms = sfl_array_extend(shells->terms, shells->term_count, sizeof *terms);
        if (!terms) {
            return sfl_out_of_memory(error);
        }
        shells->terms = terms;
        terms[shells->term_count++] = added;
        count->steps -= STEPS_FOR_A_TERM;
        count->slots[slot] = (uint32_t)shells->term_count;
    }
    count->steps -= STEPS_FOR_A_SUM * (int64_t)(i - from.first + 1);
    return count->steps < 0 ? sfl_refuse(error, "counting takes too long") : SFL_OK;
}

static int by_norm(const void *a, const void *b)
{
    const int64_t left = ((const term *)a)->norm;
    const int64_t right = ((const term *)b)->norm;
    return (left > right) - (left < right);
}

static void sort_terms(term *terms, size_t count)
{
    /* Most series come out in order. */
    for (size_t i = 1; i < count; i++) {
        if (terms[i].norm < terms[i - 1].norm) {
            qsort(terms, count, sizeof *terms, by_norm);
            return;
        }
    }
}

/* Of the terms from `first` to the end. */
static series finish_series(sfl_shells *shells, size_t first)
{
    series run = {.first = (uint32_t)first, .count = (uint32_t)(shells->term_count - first)};
    term *terms = shells->terms + first;
    sort_terms(terms, run.count);
    if (run.count > SHORT_SERIES) {
        run.top = terms[run.count - 1].norm;
        run.stride = run.top - terms[run.count - 2].norm;
    }
    return run;
}

static sfl_status count_endings(counter *count, sfl_error *error)
{
    sfl_shells *shells = count->shells;
    const sfl_trellis *trellis = &shells->trellis;
    shells->endings = sfl_alloc(trellis->state_count, sizeof *shells->endings);
    shells->terms = sfl_array_extend(NULL, 0, sizeof *shells->terms);
    if (!count->slots || !shells->endings || !shells->terms) {
        return sfl_out_of_memory(error);
    }
    /* The last state has one ending, the empty one. */
    shells->terms[shells->term_count++] = (term){0, 1};
    shells->endings[trellis->state_count - 1] = (series){.count = 1};

    for (size_t s = trellis->state_count - 1; s-- > 0;) {
        const sfl_state *state = &trellis->states[s];
        if (state->mirror > s) {
            shells->endings[s] = shells->endings[state->mirror];
            continue;
        }
        const int64_t weight = shells->lattice->weights[state->coordinate];
        const size_t first = shells->term_count;
        for (size_t e = 0; e < state->edge_count; e++) {
            const sfl_edge edge = trellis->edges[state->first_edge + e];
            SFL_TRY(add_series(count, first, shells->endings[edge.next],
                               weight * edge.value * edge.value, count->max_norm - state->spent,
                               error));
        }
        shells->endings[s] = finish_series(shells, first);
    }
    return SFL_OK;
}

static sfl_status count_shells(sfl_shells *shells, int64_t max_norm, int64_t *steps,
                               sfl_error *error)
{
    SFL_TRY(sfl_trellis_init(&shells->trellis, shells->lattice, max_norm, steps, error));
    size_t slots = 2;
    while (slots < MAX_SLOTS && slots <= (size_t)max_norm) {
        slots *= 2;
    }
    counter count = {shells, max_norm, sfl_alloc(slots, sizeof(uint32_t)), slots - 1, *steps};
    const sfl_status status = count_endings(&count, error);
    free(count.slots);
    *steps = count.steps;
    SFL_TRY(status);

    const series all = shells->endings[0];
    shells->before = sfl_alloc(all.count + 1, sizeof *shells->before);
    if (!shells->before) {
        return sfl_out_of_memory(error);
    }
    for (size_t i = 0; i < all.count; i++) {
        shells->before[i + 1] =
            sfl_count_sum(shells->before[i], shells->terms[all.first + i].count);
    }
    return SFL_OK;
}

sfl_status sfl_shells_create(sfl_shells **out, const sfl_lattice *lattice, int64_t max_norm,
                             int64_t *steps, sfl_error *error)
{
    sfl_shells *shells = sfl_alloc(1, sizeof *shells);
    if (!shells) {
        return sfl_out_of_memory(error);
    }
    shells->lattice = lattice;
    const sfl_status status = count_shells(shells, max_norm, steps, error);
    if (status != SFL_OK) {
        sfl_shells_destroy(shells);
        return status;
    }
    *out = shells;
    return SFL_OK;
}

void sfl_shells_destroy(sfl_shells *shells)
{
    if (shells) {
        sfl_trellis_release(&shells->trellis);
        free(shells->endings);
        free(shells->terms);
        free(shells->before);
        free(shells);
    }
}

/* The last term with this norm or less, or else the first. The series is not empty. */
static const term *term_within(const sfl_shells *shells, series run, int64_t norm)
{
    const term *found = shells->terms + run.first;
    for (size_t left = run.count; left > 1; left -= left / 2) {
        found += found[left / 2].norm <= norm ? left / 2 : 0;
    }
    return found;
}

static sfl_index endings_of_norm(const sfl_shells *shells, uint32_t state, int64_t norm)
{
    const series run = shells->endings[state];
    if (run.count == 0) {
        return 0;
    }
    if (run.stride != 0) {
        const uint64_t place = run.count - 1 - (run.top - norm) / run.stride;
        if (place < run.count && shells->terms[run.first + place].norm == norm) {
            return shells->terms[run.first + place].count;
        }
    }
    const term *found = term_within(shells, run, norm);
    return found->norm == norm ? found->count : 0;
}

sfl_index sfl_shells_within(const sfl_shells *shells, int64_t norm)
{
    const series all = shells->endings[0];
    const term *origin = shells->terms + all.first;
    return norm < 0 ? 0 : shells->before[term_within(shells, all, norm) - origin + 1];
}

sfl_index sfl_shells_between(const sfl_shells *shells, int64_t least, int64_t most)
{
    const sfl_index inner = sfl_shells_within(shells, least - 1);
    const sfl_index outer = sfl_shells_within(shells, most);
    return outer > inner ? outer - inner : 0;
}

static size_t shell_of(const sfl_shells *shells, sfl_index rank)
{
    size_t shell = 0;
    for (size_t left = shells->endings[0].count; left > 1; left -= left / 2) {
        shell += shells->before[shell + left / 2] <= rank ? left / 2 : 0;
    }
    return shell;
}

int64_t sfl_shells_norm(const sfl_shells *shells, sfl_index rank)
{
    return shells->terms[shells->endings[0].first + shell_of(shells, rank)].norm;
}

static const sfl_edge *edges_of(const sfl_shells *shells, uint32_t state)
{
    return shells->trellis.edges + shells->trellis.states[state].first_edge;
}

sfl_index sfl_shells_rank(const sfl_shells *shells, const int32_t *x, int64_t norm)
{
    sfl_index rank = sfl_shells_within(shells, norm - 1);
    uint32_t state = 0;
    for (int j = 0; j < shells->lattice->width; j++) {
        const int64_t weight = shells->lattice->weights[j];
        const sfl_edge *edge = edges_of(shells, state);
        for (; edge->value != x[j]; edge++) {
            const int64_t rest = norm - weight * edge->value * edge->value;
            rank = sfl_count_sum(rank, endings_of_norm(shells, edge->next, rest));
        }
        norm -= weight * x[j] * x[j];
        state = edge->next;
    }
    return rank;
}

void sfl_shells_point(const sfl_shells *shells, sfl_index rank, int32_t *x)
{
    const size_t shell = shell_of(shells, rank);
    int64_t norm = shells->terms[shells->endings[0].first + shell].norm;
    rank -= shells->before[shell];
    uint32_t state = 0;
    for (int j = 0; j < shells->lattice->width; j++) {
        const int64_t weight = shells->lattice->weights[j];
        const sfl_edge *edge = edges_of(shells, state);
        for (;; edge++) {
            const int64_t rest = norm - weight * edge->value * edge->value;
            const sfl_index endings = endings_of_norm(shells, edge->next, rest);
            if (rank < endings) {
                norm = rest;
                break;
            }
            rank -= endings;
        }
        x[j] = edge->value;
        state = edge->next;
    }
}
