#include "phy/arena.h"

#include <stdlib.h>

#include "common/memory.h"

void *sfl_arena_alloc(sfl_arena *arena, size_t count, size_t item_bytes)
{
    void *buffer = arena->buffer_count < SFL_ARENA_BUFFERS ? sfl_alloc(count, item_bytes) : NULL;
    if (!buffer) {
        arena->failed = true;
        return NULL;
    }
    arena->buffers[arena->buffer_count++] = buffer;
    return buffer;
}

sfl_split sfl_arena_split(sfl_arena *arena, size_t rows, size_t stride)
{
    return (sfl_split){sfl_arena_alloc(arena, 1, sfl_split_bytes(rows, stride)), stride};
}

float *sfl_arena_ramp(sfl_arena *arena, size_t count, float first)
{
    float *ramp = sfl_arena_alloc(arena, count, sizeof *ramp);
    for (size_t i = 0; ramp && i < count; i++) {
        ramp[i] = first + (float)i;
    }
    return ramp;
}

sfl_fft sfl_arena_fft(sfl_arena *arena, int size, int count, int sign)
{
    sfl_fft fft = {
        .in = sfl_arena_alloc(arena, (size_t)size * count, sizeof(sfl_cf)),
        .out = sfl_arena_alloc(arena, (size_t)size * count, sizeof(sfl_cf)),
    };
    if (!arena->failed && arena->plan_count < SFL_ARENA_PLANS) {
        /* A measured plan would differ from run to run, and so would its rounding. */
        fft.plan = fftwf_plan_many_dft(1, &size, count, fft.in, NULL, 1, size, fft.out, NULL, 1,
                                       size, sign, FFTW_ESTIMATE);
    }
    if (fft.plan) {
        arena->plans[arena->plan_count++] = fft.plan;
    } else {
        arena->failed = true;
    }
    return fft;
}

void sfl_arena_release(sfl_arena *arena)
{
    while (arena->plan_count > 0) {
        fftwf_destroy_plan(arena->plans[--arena->plan_count]);
    }
    while (arena->buffer_count > 0) {
        free(arena->buffers[--arena->buffer_count]);
    }
}
