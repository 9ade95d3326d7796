#include "codec/decoders/search/reduce.h"

#include <math.h>

#include "common/numeric.h"

/* Two vectors change places when that shrinks a squared height to under this part of itself. */
static const double worthwhile = 0.99;
/* Just over one half, because root lattices have many coefficients of exactly one half. */
static const double largest_coefficient = 0.501;

/* Takes whole multiples of the earlier vectors from vector k. */
static void shorten(int n, double *triangle, int32_t *change, int k)
{
    for (int j = k - 1; j >= 0; j--) {
        const double coefficient = triangle[k * n + j] / triangle[j * n + j];
        if (fabs(coefficient) > largest_coefficient) {
            const int32_t multiple = (int32_t)lround(coefficient);
            for (int i = 0; i < n; i++) {
                triangle[k * n + i] -= multiple * triangle[j * n + i];
                change[k * n + i] -= multiple * change[j * n + i];
            }
        }
    }
}

/* Exchanges vectors k - 1 and k, and restores the triangle by a Givens rotation. */
static void exchange(int n, double *triangle, int32_t *change, int k)
{
    for (int i = (k - 1) * n; i < k * n; i++) {
        const double entry = triangle[i];
        triangle[i] = triangle[i + n];
        triangle[i + n] = entry;
        const int32_t multiple = change[i];
        change[i] = change[i + n];
        change[i + n] = multiple;
    }
    const double *diagonal = triangle + (k - 1) * (n + 1);
    const double length = hypot(diagonal[0], diagonal[1]);
    const double cosine = diagonal[0] / length;
    const double sine = diagonal[1] / length;
    for (int row = k - 1; row < n; row++) {
        double *pair = triangle + row * n + k - 1;
        const double first = pair[0];
        pair[0] = cosine * first + sine * pair[1];
        pair[1] = sine * first - cosine * pair[1];
    }
}

void sfl_reduce_basis(int n, double *triangle, int32_t *change)
{
    for (int i = 0; i < n * n; i++) {
        change[i] = i % (n + 1) == 0;
    }
    for (int k = 1; k < n;) {
        shorten(n, triangle, change, k);
        const double *diagonal = triangle + k * (n + 1);
        const double height = diagonal[-(n + 1)];
        const double exchanged = hypot(diagonal[-1], diagonal[0]);
        if (exchanged * exchanged < worthwhile * height * height) {
            exchange(n, triangle, change, k);
            k = SFL_MAX(k - 1, 1);
        } else {
            k++;
        }
    }
}
