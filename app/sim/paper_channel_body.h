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

static inline complex_vector gain_at(const sfl_trial_group *group, int k, int tx, int trial)
{
    const sfl_code_info *code = group->code;
    complex_vector sum = {{0}, {0}};
    int turn = 0; /* k l mod K */
    for (int tap = tx; tap < code->L * code->nt; tap += code->nt) {
        const complex_vector gain = load(group->taps_re[tap], group->taps_im[tap], trial);
        sum = plus(sum, scaled(gain, group->turns[turn]));
        turn += turn + k < code->K ? k : k - code->K;
    }
    return sum;
}

static inline void hear_subcarrier(const sfl_trial_group *group, int k, int trial,
                                   const sfl_observations *seen)
{
    const sfl_code_info *code = group->code;
    complex_vector h[SFL_MAX_NT];
    for (int tx = 0; tx < code->nt; tx++) {
        h[tx] = gain_at(group, k, tx, trial);
    }
    for (int word = 0; word < group->words; word++) {
        const int row = (word * code->T + k % code->T) * code->nt;
        complex_vector signal = {{0}, {0}};
        for (int tx = 0; tx < code->nt; tx++) {
            const complex_vector x =
                load(group->rows_re[row + tx], group->rows_im[row + tx], trial);
            signal = plus(signal, times(x, h[tx]));
        }
        const int cell = word * code->K + k;
        const complex_vector noise = load(group->noise_re[cell], group->noise_im[cell], trial);
        float *place = sfl_plane(seen, code->nt, k, 0) + word * SFL_GROUP_TRIALS + trial;
        observe(plus(scaled(signal, group->spreading[k]), noise), h, code->nt, place, seen->stride);
    }
}

static inline void hear_group(const sfl_trial_group *group, const sfl_observations *seen)
{
    for (int k = 0; k < group->code->K; k++) {
        for (int trial = 0; trial < SFL_GROUP_TRIALS; trial += VECTOR_TRIALS) {
            hear_subcarrier(group, k, trial, seen);
        }
    }
}

#endif
