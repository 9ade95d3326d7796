/* The kernel of paper_channel.h in portable C, compiled once for each instruction set. The file
 * that includes this one sets VECTOR_BYTES. */
#ifndef SFL_APP_SIM_PAPER_CHANNEL_BODY_H
#define SFL_APP_SIM_PAPER_CHANNEL_BODY_H

#include "app/sim/paper_channel.h"

typedef float vector __attribute__((vector_size(VECTOR_BYTES), may_alias));

#define VECTOR_TRIALS (VECTOR_BYTES / (int)sizeof(float))

typedef struct {
    vector re, im;
} complex_vector;

static inline complex_vector load(const float *re, const float *im, int trial)
{
    return (complex_vector){*(const vector *)(re + trial), *(const vector *)(im + trial)};
}

static inline complex_vector plus(complex_vector a, complex_vector b)
{
    return (complex_vector){a.re + b.re, a.im + b.im};
}

static inline complex_vector scaled(complex_vector a, sfl_cf by)
{
    return (complex_vector){a.re * crealf(by) - a.im * cimagf(by),
                            a.re * cimagf(by) + a.im * crealf(by)};
}

static inline complex_vector times(complex_vector a, complex_vector b)
{
    return (complex_vector){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline complex_vector times_conjugate(complex_vector a, complex_vector b)
{
    return (complex_vector){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

/* Returns the same place in the next plane. */
static inline float *add_to_plane(float *place, size_t stride, vector value)
{
    *(vector *)place += value;
    return place + stride;
}

static inline void observe(complex_vector y, const complex_vector *h, int nt, float *place,
                           size_t stride)
{
    for (int j = 0; j < nt; j++) {
        const complex_vector z = times_conjugate(y, h[j]);
        place = add_to_plane(place, stride, z.re);
        place = add_to_plane(place, stride, z.im);
    }
    for (int j = 0; j < nt; j++) {
        place = add_to_plane(place, stride, times_conjugate(h[j], h[j]).re);
    }
    for (int i = 0; i < nt; i++) {
        for (int j = i + 1; j < nt; j++) {
            const complex_vector g = times_conjugate(h[i], h[j]);
            place = add_to_plane(place, stride, g.re);
            place = add_to_plane(place, stride, g.im);
        }
    }
}

static inline void gains_at(const sfl_trial_group *group, int nt, int k, int trial,
                            complex_vector *h)
{
    const int subcarriers = group->code->K;
    for (int tx = 0; tx < nt; tx++) {
        h[tx] = (complex_vector){{0}, {0}};
    }
    int turn = 0; /* k l mod K */
    for (int l = 0; l < group->code->L; l++) {
        for (int tx = 0; tx < nt; tx++) {
            const int tap = l * nt + tx;
            const complex_vector gain = load(group->taps_re[tap], group->taps_im[tap], trial);
            h[tx] = plus(h[tx], scaled(gain, group->turns[turn]));
        }
        turn += turn + k < subcarriers ? k : k - subcarriers;
    }
}

/* Always inlined, so that the loops over antennas unroll where `nt` is a constant. */
__attribute__((always_inline)) static inline void
hear_subcarrier(const sfl_trial_group *group, int nt, int k, int word, const sfl_observations *seen)
{
    const int row = (word * group->code->T + k % group->code->T) * nt;
    const int cell = word * group->code->K + k;
    const sfl_cf spreading = group->spreading[k];
    float *planes = sfl_plane(seen, nt, k, 0) + word * SFL_GROUP_TRIALS;
    for (int trial = 0; trial < SFL_GROUP_TRIALS; trial += VECTOR_TRIALS) {
        complex_vector h[SFL_MAX_NT];
        gains_at(group, nt, k, trial, h);
        complex_vector signal = {{0}, {0}};
        for (int tx = 0; tx < nt; tx++) {
            const complex_vector x =
                load(group->rows_re[row + tx], group->rows_im[row + tx], trial);
            signal = plus(signal, times(x, h[tx]));
        }
        const complex_vector noise = load(group->noise_re[cell], group->noise_im[cell], trial);
        observe(plus(scaled(signal, spreading), noise), h, nt, planes + trial, seen->stride);
    }
}

static inline void hear_group(const sfl_trial_group *group, const sfl_observations *seen)
{
    for (int word = 0; word < group->words; word++) {
        for (int k = 0; k < group->code->K; k++) {
            if (group->code->nt == 2) {
                hear_subcarrier(group, 2, k, word, seen);
            } else {
                hear_subcarrier(group, group->code->nt, k, word, seen);
            }
        }
    }
}

#endif
