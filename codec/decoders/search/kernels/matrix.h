/* Complex numbers and nt x nt matrices, with one of them in each lane. */
#ifndef SFL_CODEC_DECODERS_SEARCH_KERNELS_MATRIX_H
#define SFL_CODEC_DECODERS_SEARCH_KERNELS_MATRIX_H

#include "codec/code.h"
#include "codec/decoders/search/kernels/lanes.h"

typedef struct {
    lanes re, im;
} complex_lanes;

typedef struct {
    complex_lanes at[SFL_MAX_NT][SFL_MAX_NT];
} matrix;

static inline complex_lanes complex_splat(float re, float im)
{
    return (complex_lanes){splat(re), splat(im)};
}

static inline complex_lanes conjugate(complex_lanes a)
{
    return (complex_lanes){a.re, -a.im};
}

static inline complex_lanes scaled(complex_lanes a, lanes factor)
{
    return (complex_lanes){a.re * factor, a.im * factor};
}

static inline lanes power(complex_lanes a)
{
    return a.re * a.re + a.im * a.im;
}

static inline complex_lanes product(complex_lanes a, complex_lanes b)
{
    return (complex_lanes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline complex_lanes plus_product(complex_lanes sum, complex_lanes a, complex_lanes b)
{
    return (complex_lanes){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

static inline complex_lanes minus_product(complex_lanes sum, complex_lanes a, complex_lanes b)
{
    return (complex_lanes){sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

/* out = value I */
static inline void set_diagonal(int nt, matrix *out, lanes value)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j < nt; j++) {
            out->at[i][j] = (complex_lanes){i == j ? value : splat(0), splat(0)};
        }
    }
}

static inline void add_diagonal(int nt, matrix *a, lanes value)
{
    for (int i = 0; i < nt; i++) {
        a->at[i][i].re += value;
    }
}

static inline lanes trace(int nt, const matrix *a)
{
    lanes sum = splat(0);
    for (int i = 0; i < nt; i++) {
        sum += a->at[i][i].re;
    }
    return sum;
}

/* out = factor a. They may be one matrix. */
static inline void scale(int nt, matrix *out, const matrix *a, lanes factor)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j < nt; j++) {
            out->at[i][j] = scaled(a->at[i][j], factor);
        }
    }
}

static inline void copy(int nt, matrix *out, const matrix *a)
{
    scale(nt, out, a, splat(1));
}

/* sum += factor a */
static inline void add_scaled(int nt, matrix *sum, const matrix *a, float factor)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j < nt; j++) {
            sum->at[i][j].re += factor * a->at[i][j].re;
            sum->at[i][j].im += factor * a->at[i][j].im;
        }
    }
}

/* out = row a, for a row of nt entries, which `out` may be. */
static inline void multiply_row(int nt, complex_lanes *out, const complex_lanes *row,
                                const matrix *a)
{
    complex_lanes result[SFL_MAX_NT];
    for (int j = 0; j < nt; j++) {
        result[j] = product(row[0], a->at[0][j]);
        for (int k = 1; k < nt; k++) {
            result[j] = plus_product(result[j], row[k], a->at[k][j]);
        }
    }
    for (int j = 0; j < nt; j++) {
        out[j] = result[j];
    }
}

/* out = a b. `out` may be a. */
static inline void multiply(int nt, matrix *out, const matrix *a, const matrix *b)
{
    for (int i = 0; i < nt; i++) {
        multiply_row(nt, out->at[i], a->at[i], b);
    }
}

/* sum += a b */
static inline void add_product(int nt, matrix *sum, const matrix *a, const matrix *b)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j < nt; j++) {
            for (int k = 0; k < nt; k++) {
                sum->at[i][j] = plus_product(sum->at[i][j], a->at[i][k], b->at[k][j]);
            }
        }
    }
}

/* sum += a' b, for two rows of nt entries. */
static inline void add_outer(int nt, matrix *sum, const complex_lanes *a, const complex_lanes *b)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j < nt; j++) {
            sum->at[i][j] = plus_product(sum->at[i][j], conjugate(a[i]), b[j]);
        }
    }
}

/* out = x'x, for x of [count][nt]. */
static inline void gram(int nt, matrix *out, const complex_lanes *x, int count)
{
    set_diagonal(nt, out, splat(0));
    for (int t = 0; t < count; t++) {
        add_outer(nt, out, x + t * nt, x + t * nt);
    }
}

/* a = (a - a') / 2 */
static inline void keep_skew_part(int nt, matrix *a)
{
    for (int i = 0; i < nt; i++) {
        for (int j = 0; j <= i; j++) {
            const lanes re = 0.5F * (a->at[i][j].re - a->at[j][i].re);
            const lanes im = 0.5F * (a->at[i][j].im + a->at[j][i].im);
            a->at[i][j] = (complex_lanes){re, im};
            a->at[j][i] = (complex_lanes){-re, im};
        }
    }
}

/* Gauss-Jordan. It needs no pivoting, because every matrix here has a + a' positive definite. */
static inline void invert(int nt, matrix *a)
{
    for (int k = 0; k < nt; k++) {
        const complex_lanes reciprocal = scaled(conjugate(a->at[k][k]), 1 / power(a->at[k][k]));
        for (int j = 0; j < nt; j++) {
            a->at[k][j] = j == k ? reciprocal : product(a->at[k][j], reciprocal);
        }
        for (int i = 0; i < nt; i++) {
            if (i == k) {
                continue;
            }
            const complex_lanes factor = a->at[i][k];
            a->at[i][k] = complex_splat(0, 0);
            for (int j = 0; j < nt; j++) {
                a->at[i][j] = minus_product(a->at[i][j], factor, a->at[k][j]);
            }
        }
    }
}

/* a = a^(-1/2), for a positive definite, by Denman and Beavers' iteration. A round halves the
 * error until it is small, and then squares it. */
static inline void inverse_root(int nt, matrix *a, int rounds)
{
    const lanes unit = (float)nt / trace(nt, a);
    matrix root;
    scale(nt, &root, a, unit);
    set_diagonal(nt, a, splat(1));
    for (int round = 0; round < rounds; round++) {
        matrix from_root;
        matrix from_inverse;
        copy(nt, &from_root, &root);
        copy(nt, &from_inverse, a);
        invert(nt, &from_root);
        invert(nt, &from_inverse);
        add_scaled(nt, &root, &from_inverse, 1);
        add_scaled(nt, a, &from_root, 1);
        scale(nt, &root, &root, splat(0.5F));
        scale(nt, a, a, splat(0.5F));
    }
    scale(nt, a, a, square_root(unit));
}

#endif
