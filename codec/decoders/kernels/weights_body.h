/* Makes the weights of table/weights.h: a received codeword in each lane. */
#ifndef SFL_CODEC_DECODERS_KERNELS_WEIGHTS_BODY_H
#define SFL_CODEC_DECODERS_KERNELS_WEIGHTS_BODY_H

#include "codec/decoders/kernels/lanes.h"
#include "codec/decoders/table/packed.h"

/* Blurring subtracts numbers as large as the trace of G, and must be right to a tenth of a nat. */
#define LARGEST_TRACE 2e5F

/* Quadratic weights are not scanned if they move no score by more than this part of its range. */
#define NEGLIGIBLE_UNEVENNESS 0.03F

typedef struct {
    floats re, im;
} complexes;

/* Subtracts their mean over the rows from quadratic weights that hold -G_t. */
SPECIALISED void centre_quadratic(sfl_weights *weights, int lane, int T, int nt)
{
    for (int entry = 0; entry < nt * nt; entry++) {
        floats mean = {0};
        for (int t = 0; t < T; t++) {
            mean -= load(&weights->quadratic[t * nt * nt + entry][lane]) * (1 / (float)T);
        }
        store(&weights->mean_G[entry][lane], mean);
        for (int t = 0; t < T; t++) {
            float *weight = &weights->quadratic[t * nt * nt + entry][lane];
            store(weight, load(weight) + mean);
        }
    }
}

SPECIALISED void weigh_shape(const sfl_cf *spreading, int K, const sfl_observations *seen,
                             size_t first, sfl_weights *weights, int T, int nt)
{
    const size_t stride = seen->stride;
    for (int lane = 0; lane < SFL_LANES; lane += WIDTH) {
        for (int t = 0; t < T; t++) {
            floats z[2 * SFL_MAX_NT] = {{0}};
            floats G[SFL_MAX_NT * SFL_MAX_NT] = {{0}};
            for (int k = t; k < K; k += T) {
                const float *plane = sfl_plane(seen, nt, k, 0) + first + lane;
                const float re = crealf(spreading[k]);
                const float im = cimagf(spreading[k]);
                for (int n = 0; n < 2 * nt; n += 2, plane += 2 * stride) {
                    z[n] += re * load(plane) + im * load(plane + stride);
                    z[n + 1] += re * load(plane + stride) - im * load(plane);
                }
                for (int n = 0; n < nt * nt; n++, plane += stride) {
                    G[n] += (re * re + im * im) * load(plane);
                }
            }
            for (int n = 0; n < 2 * nt; n++) {
                store(&weights->linear[t * 2 * nt + n][lane], usable(2 * z[n]));
            }
            for (int n = 0; n < nt * nt; n++) {
                store(&weights->quadratic[t * nt * nt + n][lane], usable(-G[n]));
            }
        }
        centre_quadratic(weights, lane, T, nt);
    }
}

static void weigh(const sfl_code *code, const sfl_observations *seen, size_t first,
                  sfl_weights *weights)
{
    const sfl_code_info *info = sfl_code_describe(code);
    const sfl_cf *spreading = sfl_code_spreading(code);
    weights->T = info->T;
    weights->nt = info->nt;
    if (info->T == 4 && info->nt == 2) {
        weigh_shape(spreading, info->K, seen, first, weights, 4, 2);
    } else {
        weigh_shape(spreading, info->K, seen, first, weights, info->T, info->nt);
    }
}

/* A Hermitian matrix A bordered by a row z, as [A, z'; z, 0]. Only the lower triangle is kept. */
typedef complexes bordered[SFL_MAX_NT + 1][SFL_MAX_NT + 1];

SPECIALISED complexes entry_of(bordered matrix, int i, int j)
{
    return i >= j ? matrix[i][j] : (complexes){matrix[j][i].re, -matrix[j][i].im};
}

/* Gauss-Jordan sweeps turn it into [-A^-1, .; z A^-1, -z A^-1 z']. Returns det A. */
SPECIALISED floats sweep(bordered matrix, int nt)
{
    floats determinant = all(1);
#pragma GCC unroll 2
    for (int p = 0; p < nt; p++) {
        /* A is the identity plus a Gram matrix, so no true pivot is under 1. */
        const floats pivot = larger(matrix[p][p].re, all(1));
        const floats inverse = 1 / pivot;
        determinant *= pivot;
        complexes column[SFL_MAX_NT + 1];
        for (int i = 0; i <= nt; i++) {
            column[i] = entry_of(matrix, i, p);
        }
#pragma GCC unroll 3
        for (int i = 0; i <= nt; i++) {
            const complexes ratio = {column[i].re * inverse, column[i].im * inverse};
#pragma GCC unroll 3
            for (int j = 0; j <= i; j++) {
                if (i == p) {
                    matrix[i][j] = (complexes){column[j].re * inverse, -column[j].im * inverse};
                } else if (j == p) {
                    matrix[i][j] = ratio;
                } else {
                    matrix[i][j].re -= ratio.re * column[j].re + ratio.im * column[j].im;
                    matrix[i][j].im -= ratio.im * column[j].re - ratio.re * column[j].im;
                }
            }
        }
        matrix[p][p].re = -inverse;
    }
    return determinant;
}

/* A = I + variance G_t and z_t, both times `gain`. */
SPECIALISED void border_row(bordered matrix, const sfl_weights *weights, int lane, int t, int nt,
                            floats gain, float variance)
{
    floats G[SFL_MAX_NT * SFL_MAX_NT];
    for (int n = 0; n < nt * nt; n++) {
        G[n] = load(&weights->mean_G[n][lane]) - load(&weights->quadratic[t * nt * nt + n][lane]);
        G[n] *= gain * variance;
    }
    for (int i = 0, n = nt; i < nt; i++) {
        matrix[i][i] = (complexes){1 + G[i], all(0)};
        for (int j = i + 1; j < nt; j++, n += 2) {
            matrix[j][i] = (complexes){G[n], -G[n + 1]};
        }
        matrix[nt][i].re = load(&weights->linear[2 * (t * nt + i)][lane]) * (gain / 2);
        matrix[nt][i].im = load(&weights->linear[2 * (t * nt + i) + 1][lane]) * (gain / 2);
    }
    matrix[nt][nt] = (complexes){all(0), all(0)};
}

/* With s the variance and A = I + s G, averaging over the cloud replaces z by z A^-1 and G by
 * (I - A^-1) / s. The identity in that is the same for every centre, and is left to the totals. */
SPECIALISED void store_blurred_row(bordered swept, sfl_cloud cloud, sfl_weights *blurred, int lane,
                                   int t, int nt)
{
    const float scale = cloud.shrink * cloud.shrink / cloud.variance;
    float(*linear)[SFL_LANES] = &blurred->linear[t * 2 * nt];
    float(*quadratic)[SFL_LANES] = &blurred->quadratic[t * nt * nt];
    for (int i = 0, n = nt; i < nt; i++) {
        store(&linear[2 * i][lane], usable(2 * cloud.shrink * swept[nt][i].re));
        store(&linear[2 * i + 1][lane], usable(2 * cloud.shrink * swept[nt][i].im));
        store(&quadratic[i][lane], usable(-scale * swept[i][i].re));
        for (int j = i + 1; j < nt; j++, n += 2) {
            store(&quadratic[n][lane], usable(-scale * swept[j][i].re));
            store(&quadratic[n + 1][lane], usable(scale * swept[j][i].im));
        }
    }
}

SPECIALISED floats trace_of_mean(const sfl_weights *weights, int lane, int nt)
{
    floats trace = {0};
    for (int j = 0; j < nt; j++) {
        trace += load(&weights->mean_G[j][lane]);
    }
    return trace;
}

SPECIALISED void blur_shape(const sfl_weights *weights, sfl_cloud cloud, sfl_weights *blurred,
                            sfl_blur_totals *totals, int T, int nt)
{
    const float prior = (float)nt / cloud.variance; /* |x|^2 / s */
    for (int lane = 0; lane < SFL_LANES; lane += WIDTH) {
        const floats trace = trace_of_mean(weights, lane, nt);
        const floats gain = LARGEST_TRACE / larger(trace, all(LARGEST_TRACE));
        floats peak = prior + gain * trace;
        floats log_det = {0};
        for (int t = 0; t < T; t++) {
            bordered matrix;
            border_row(matrix, weights, lane, t, nt, gain, cloud.variance);
            log_det += rough_log(sweep(matrix, nt));
            peak -= cloud.variance * matrix[nt][nt].re;
            store_blurred_row(matrix, cloud, blurred, lane, t, nt);
        }
        centre_quadratic(blurred, lane, T, nt);
        store(&totals->gain[lane], gain);
        store(&totals->peak[lane], peak);
        store(&totals->log_det[lane], log_det);
        store(&totals->centre_offset[lane],
              -trace_of_mean(blurred, lane, nt) - (1 + cloud.shrink * cloud.shrink) * prior);
    }
}

static void blur(const sfl_weights *weights, sfl_cloud cloud, sfl_weights *blurred,
                 sfl_blur_totals *totals)
{
    blurred->T = weights->T;
    blurred->nt = weights->nt;
    if (weights->T == 4 && weights->nt == 2) {
        blur_shape(weights, cloud, blurred, totals, 4, 2);
    } else {
        blur_shape(weights, cloud, blurred, totals, weights->T, weights->nt);
    }
}

/* Returns the norm of one part's weights, and raises `peak` to the largest of them. */
SPECIALISED floats measure_part(const float *weights, int features, floats *peak)
{
    floats energy = {0};
    for (int f = 0; f < features; f++) {
        const floats weight = load(weights + f * SFL_LANES);
        energy += weight * weight;
        *peak = larger(*peak, magnitude(weight));
    }
    return square_root(energy);
}

/* Rounds scale * weights into `groups`, and adds them to `sum`. Returns the norm of the errors. */
SPECIALISED floats round_part(const float *weights, int features, floats scale, uint32_t *groups,
                              floats *sum)
{
    /* Adding this leaves a small number's nearest integer in the low bits of the float. */
    const float rounder = 0x1.8p23F;
    floats errors = {0};
    for (int first = 0; first < features; first += SFL_GROUP_FEATURES, groups += SFL_LANES) {
        uints group = {0};
        for (int n = 0; n < SFL_GROUP_FEATURES && first + n < features; n++) {
            const floats level = scale * load(weights + (first + n) * SFL_LANES);
            const floats shifted = level + rounder;
            const floats rounded = shifted - rounder;
            group |= ((uints)shifted & 0xff) << (8 * n);
            errors += (level - rounded) * (level - rounded);
            *sum += rounded;
        }
        store_uints(groups, group);
    }
    return square_root(errors);
}

/* How far weights of this norm, rounded with errors of this norm, can move a part's score. */
static inline floats slack_of(const sfl_packed_part *part, floats norm, floats errors)
{
    return (norm + errors) * part->worst_rounding + errors * part->longest;
}

SPECIALISED void round_shape(const sfl_weights *weights, const sfl_packed *points, sfl_query *query,
                             int linear_features, int quadratic_features)
{
    for (int lane = 0; lane < SFL_LANES; lane += WIDTH) {
        const float *linear = &weights->linear[0][lane];
        const float *quadratic = &weights->quadratic[0][lane];
        floats peak = all(1 / LARGEST_INPUT);
        const floats linear_norm = measure_part(linear, linear_features, &peak);
        const floats quadratic_norm = measure_part(quadratic, quadratic_features, &peak);
        const floats step = peak * (1 / points->weight_limit);
        const floats scale = 1 / step;

        floats sum = {0};
        floats errors = round_part(linear, linear_features, scale, &query->linear[0][lane], &sum);
        const floats slack = slack_of(&points->linear, linear_norm, step * errors);

        floats quadratic_slack = quadratic_norm * points->quadratic.longest;
        const ints uneven =
            quadratic_slack > NEGLIGIBLE_UNEVENNESS * points->linear.longest * linear_norm;
        if (largest_lane((uints)uneven)) {
            errors = round_part(quadratic, quadratic_features, choose(uneven, scale, all(0)),
                                &query->quadratic[0][lane], &sum);
            quadratic_slack =
                choose(uneven, slack_of(&points->quadratic, quadratic_norm, step * errors),
                       quadratic_slack);
        }
        store(&query->unit[lane], step * (1.0F / SFL_FEATURE_ONE));
        store(&query->slack[lane], slack + quadratic_slack);
        store_uints(&query->uneven[lane], (uints)uneven);
        store_uints(&query->start[lane],
                    (uints) __builtin_convertvector(SFL_KEY_ZERO - SFL_FEATURE_ZERO * sum, ints));
    }
}

static void round_weights(const sfl_weights *weights, const sfl_packed *points, sfl_query *query)
{
    if (weights->T == 4 && weights->nt == 2) {
        round_shape(weights, points, query, 16, 16);
    } else {
        round_shape(weights, points, query, points->linear.features, points->quadratic.features);
    }
}

#endif
