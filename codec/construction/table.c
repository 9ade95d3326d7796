/* The points y and -y, on both hemispheres, have tangents that are multiples of one X. With
 * X = i V diag(angles) V', the codeword at s X is V diag(exp(i s angles)) V', so one call to LAPACK
 * gives four codewords. */
#include "codec/construction/table.h"

#include <lapacke.h>
#include <stdlib.h>

#include "common/memory.h"

/* With more rows the power series, whose work grows only as T, is quicker even one at a time. */
#define MAX_ORDER 8

typedef struct {
    double angles[MAX_ORDER];
    /* For each eigenvector, its share of the rows when its phase is 0: [T][nt]. */
    sfl_cd shares[MAX_ORDER][MAX_ORDER * SFL_MAX_NT];
} spectrum;

typedef struct {
    const sfl_geometry *geometry;
    sfl_cf *table;
    bool *done; /* by index */
} filler;

static sfl_status decompose(spectrum *out, const sfl_stiefel *stiefel, const double *y,
                            sfl_error *error)
{
    const int T = stiefel->T;
    const int nt = stiefel->nt;
    sfl_cd columns[MAX_ORDER * SFL_MAX_NT];
    sfl_stiefel_columns(stiefel, y, columns);

    /* Column-major: the lower triangle of X / i goes in, and V comes out. */
    sfl_cd vectors[MAX_ORDER * MAX_ORDER];
    for (int j = 0; j < T; j++) {
        for (int t = j; t < T; t++) {
            vectors[j * T + t] = j < nt ? columns[t * nt + j] * CMPLX(0, -1) : 0;
        }
    }
    sfl_cd work[2 * MAX_ORDER];
    double real_work[3 * MAX_ORDER];
    const lapack_int info = LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'V', 'L', T, vectors, T,
                                               out->angles, work, 2 * T, real_work);
    if (info != 0) {
        return sfl_fail(error, "LAPACK found no eigenvalues for a codeword (%d)", (int)info);
    }
    for (int m = 0; m < T; m++) {
        const sfl_cd *vector = vectors + m * T;
        for (int k = 0; k < T; k++) {
            const sfl_cd transformed = sfl_stiefel_transform(stiefel, vector, 1, k);
            for (int j = 0; j < nt; j++) {
                out->shares[m][k * nt + j] = transformed * conj(vector[j]);
            }
        }
    }
    return SFL_OK;
}

static void store(const filler *fill, sfl_place place, const sfl_cd *rows)
{
    const int entries = fill->geometry->stiefel.T * fill->geometry->stiefel.nt;
    sfl_index index = 0;
    if (sfl_numbering_index(&fill->geometry->numbering, place, &index)) {
        fill->done[index] = true;
        for (int e = 0; e < entries; e++) {
            fill->table[(size_t)index * entries + e] = (sfl_cf)rows[e];
        }
    }
}

/* The codewords at scale X and at -scale X, if they are in the code. */
static void store_pair(const filler *fill, const spectrum *of_y, double scale, sfl_place place,
                       sfl_index opposite_rank)
{
    const int T = fill->geometry->stiefel.T;
    const int entries = T * fill->geometry->stiefel.nt;
    sfl_cd phases[MAX_ORDER];
    for (int m = 0; m < T; m++) {
        phases[m] = sfl_phasor(scale * of_y->angles[m] / (2 * M_PI));
    }
    sfl_cd forward[MAX_ORDER * SFL_MAX_NT];
    sfl_cd backward[MAX_ORDER * SFL_MAX_NT];
    for (int e = 0; e < entries; e++) {
        sfl_cd even = 0;
        sfl_cd odd = 0;
        for (int m = 0; m < T; m++) {
            even += creal(phases[m]) * of_y->shares[m][e];
            odd += cimag(phases[m]) * of_y->shares[m][e];
        }
        odd = CMPLX(-cimag(odd), creal(odd));
        forward[e] = even + odd;
        backward[e] = even - odd;
    }
    store(fill, place, forward);
    store(fill, (sfl_place){place.sheet, opposite_rank}, backward);
}

static sfl_status store_four(const filler *fill, size_t index, sfl_error *error)
{
    const sfl_geometry *geometry = fill->geometry;
    const sfl_place place = sfl_numbering_place(&geometry->numbering, index);
    int32_t x[SFL_MAX_WIDTH];
    double y[SFL_MAX_DIMENSION];
    sfl_shells_point(geometry->shells, place.rank, x);
    sfl_geometry_embed(geometry, x, y);
    spectrum of_y;
    SFL_TRY(decompose(&of_y, &geometry->stiefel, y, error));

    for (int c = 0; c < geometry->lattice->width; c++) {
        x[c] = -x[c];
    }
    const int64_t norm = sfl_lattice_product(geometry->lattice, x, x);
    const sfl_index opposite_rank = sfl_shells_rank(geometry->shells, x, norm);
    const double radius = sqrt(geometry->unit * (double)norm);
    const int north = place.sheet - place.sheet % 2;
    for (int sheet = north; sheet <= north + 1; sheet++) {
        const double scale = sfl_wrap(&geometry->sheets[sheet], radius) / radius;
        store_pair(fill, &of_y, scale, (sfl_place){sheet, place.rank}, opposite_rank);
    }
    return SFL_OK;
}

sfl_status sfl_table_fill(const sfl_geometry *geometry, sfl_cf *table, sfl_error *error)
{
    const sfl_stiefel *stiefel = &geometry->stiefel;
    const size_t size = (size_t)geometry->numbering.size;
    if (stiefel->map != SFL_MAP_EXP || stiefel->T > MAX_ORDER) {
        for (size_t index = 0; index < size; index++) {
            sfl_geometry_rows(geometry, index, table + index * stiefel->T * stiefel->nt);
        }
        return SFL_OK;
    }
    const filler fill = {geometry, table, sfl_alloc(size, sizeof(bool))};
    sfl_status status = fill.done ? SFL_OK : sfl_out_of_memory(error);
    for (size_t index = 0; index < size && status == SFL_OK; index++) {
        status = fill.done[index] ? SFL_OK : store_four(&fill, index, error);
    }
    free(fill.done);
    return status;
}
