/* The body of sfl_screen_kernel. Its includer defines KERNEL, the name, and WIDTH, the floats in a
 * vector. */
#include "codec/analysis/screen.h"

/* The rounding error of a determinant, as a share of the product of the diagonal. */
#define ROUNDING 2e-6F
#define LEAST_PIVOT 1e-12F

#define UNROLLED static inline __attribute__((always_inline))

typedef float floats __attribute__((vector_size(WIDTH * sizeof(float)), may_alias));
typedef int32_t integers __attribute__((vector_size(WIDTH * sizeof(int32_t)), may_alias));

/* Delta' Delta, on and above its diagonal. */
typedef struct {
    floats re[SFL_MAX_NT][SFL_MAX_NT], im[SFL_MAX_NT][SFL_MAX_NT];
} gram;

UNROLLED void fill_gram(gram *g, const float *tile, const sfl_cf *rows, int T, int nt)
{
    for (int i = 0; i < nt; i++) {
        for (int j = i; j < nt; j++) {
            g->re[i][j] = g->im[i][j] = (floats){0};
        }
    }
    for (int t = 0; t < T; t++) {
        floats re[SFL_MAX_NT];
        floats im[SFL_MAX_NT];
        for (int j = 0; j < nt; j++) {
            const float *entry = tile + 2 * (t * nt + j) * SFL_TILE;
            re[j] = *(const floats *)entry - crealf(rows[t * nt + j]);
            im[j] = *(const floats *)(entry + SFL_TILE) - cimagf(rows[t * nt + j]);
            for (int i = 0; i <= j; i++) {
                g->re[i][j] += re[i] * re[j] + im[i] * im[j];
                if (i < j) {
                    g->im[i][j] += re[i] * im[j] - im[i] * re[j];
                }
            }
        }
    }
}

/* By Gaussian elimination, which overwrites the matrix. */
UNROLLED floats determinant_of(gram *g, int nt)
{
    floats product = g->re[0][0];
    for (int p = 0; p + 1 < nt; p++) {
        const floats inverse = 1 / (g->re[p][p] + LEAST_PIVOT);
        for (int i = p + 1; i < nt; i++) {
            for (int j = i; j < nt; j++) {
                g->re[i][j] -= (g->re[p][i] * g->re[p][j] + g->im[p][i] * g->im[p][j]) * inverse;
                g->im[i][j] -= (g->re[p][i] * g->im[p][j] - g->im[p][i] * g->re[p][j]) * inverse;
            }
        }
        product *= g->re[p + 1][p + 1];
    }
    return product;
}

UNROLLED bool screen_tile(const sfl_screen *screen, const sfl_cf *rows, int32_t *suspects, int nt)
{
    integers any = {0};
    for (int first = 0; first < SFL_TILE; first += WIDTH) {
        gram g;
        fill_gram(&g, screen->tile + first, rows, screen->T, nt);
        floats trace = g.re[0][0];
        floats doubt = g.re[0][0] * ROUNDING;
        for (int j = 1; j < nt; j++) {
            trace += g.re[j][j];
            doubt *= g.re[j][j];
        }
        /* Only the sign bits matter. */
        const integers signs = (integers)(trace - screen->squared_distance) |
                               (integers)(determinant_of(&g, nt) - doubt - screen->determinant);
        *(integers *)(suspects + first) = signs;
        any |= signs;
    }
    int32_t signs = 0;
    for (int lane = 0; lane < WIDTH; lane++) {
        signs |= any[lane];
    }
    return signs < 0;
}

bool KERNEL(const sfl_screen *screen, const sfl_cf *rows, int32_t *suspects)
{
    switch (screen->nt) {
    case 1:
        return screen_tile(screen, rows, suspects, 1);
    case 2:
        return screen_tile(screen, rows, suspects, 2);
    case 3:
        return screen_tile(screen, rows, suspects, 3);
    default:
        return screen_tile(screen, rows, suspects, 4);
    }
}
