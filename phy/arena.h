/* Owns an object's buffers and FFT plans, so that it checks and frees them all at once. */
#ifndef SFL_PHY_ARENA_H
#define SFL_PHY_ARENA_H

#include <stdbool.h>

#include "phy/split.h"

#include <fftw3.h> /* after complex.h, so that it uses C's complex type */

#define SFL_ARENA_BUFFERS 64
#define SFL_ARENA_PLANS 8

/* Starts zeroed. */
typedef struct {
    void *buffers[SFL_ARENA_BUFFERS];
    fftwf_plan plans[SFL_ARENA_PLANS];
    int buffer_count, plan_count;
    bool failed; /* some request got NULL */
} sfl_arena;

/* Unnormalised transforms of `in` to `out`, each [count][size]. */
typedef struct {
    sfl_cf *in, *out;
    fftwf_plan plan;
} sfl_fft;

/* Zeroed and aligned. */
void *sfl_arena_alloc(sfl_arena *arena, size_t count, size_t item_bytes);
sfl_split sfl_arena_split(sfl_arena *arena, size_t rows, size_t stride);

/* first, first + 1, first + 2 and so on. */
float *sfl_arena_ramp(sfl_arena *arena, size_t count, float first);

/* `sign` is FFTW_FORWARD or FFTW_BACKWARD. Running the plan keeps its input. */
sfl_fft sfl_arena_fft(sfl_arena *arena, int size, int count, int sign);

void sfl_arena_release(sfl_arena *arena);

#endif
