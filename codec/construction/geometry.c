#include "codec/construction/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "codec/construction/plan.h"
#include "codec/construction/rotation.h"
#include "common/memory.h"

/* Adds factor * row to sum. */
static void accumulate(double *restrict sum, const double *restrict row, double factor, int count)
{
    for (int j = 0; j < count; j++) {
        sum[j] += factor * row[j];
    }
}

/* From the unscaled basis and its dual. */
static void fill_matrices(sfl_geometry *geometry, const double *dual)
{
    const sfl_lattice *lattice = geometry->lattice;
    const int D = geometry->dimension;
    const double scale = sqrt(geometry->unit);
    for (int i = 0; i < D; i++) {
        for (int j = 0; j < D; j++) {
            geometry->basis[i * D + j] *= scale;
            geometry->inverse[j * D + i] = dual[i * D + j] / scale;
        }
        /* y is the sum over i of dual row i times the inner product of x with basis row i. */
        for (int c = 0; c < lattice->width; c++) {
            const int64_t product = lattice->weights[c] * lattice->basis[i * lattice->width + c];
            accumulate(geometry->frame + c * D, dual + i * D, scale * (double)product, D);
        }
    }
}

static sfl_status place_lattice(sfl_geometry *geometry, double alpha, sfl_error *error)
{
    const int D = geometry->dimension;
    geometry->basis = sfl_alloc(D * D, sizeof(double));
    geometry->inverse = sfl_alloc(D * D, sizeof(double));
    geometry->frame = sfl_alloc(geometry->lattice->width * D, sizeof(double));
    double *dual = sfl_alloc(D * D, sizeof(double));
    const sfl_status status =
        geometry->basis && geometry->inverse && geometry->frame && dual
            ? sfl_rotated_basis(geometry->lattice, alpha, geometry->basis, dual, error)
            : sfl_out_of_memory(error);
    if (status == SFL_OK) {
        fill_matrices(geometry, dual);
    }
    free(dual);
    return status;
}

static void lay_out_sphere(sfl_geometry *geometry, const sfl_plan *plan)
{
    geometry->sheet_count = 2 * plan->annuli;
    for (int s = 0; s < geometry->sheet_count; s++) {
        geometry->sheets[s] = sfl_wrap_annulus(s / 2, plan->annuli, plan->distance, plan->unit);
        geometry->sheets[s].south = s % 2;
    }
    sfl_numbering *numbering = &geometry->numbering;
    sfl_numbering_of_sphere(numbering, geometry->shells, geometry->sheets, plan->annuli,
                            plan->size);

    /* A code that stops at 2^127 codewords may do so within a shell. */
    for (int s = 0; s < geometry->sheet_count; s++) {
        sfl_sheet *sheet = &geometry->sheets[s];
        const sfl_index *first = numbering->first_index + s / 2;
        const sfl_index points = (first[1] - first[0]) / 2;
        if (points < sfl_shells_between(geometry->shells, sheet->min_norm, sheet->max_norm)) {
            sheet->max_norm =
                sfl_shells_norm(geometry->shells, numbering->first_rank[s / 2] + points);
            sheet->whole_norm = sheet->max_norm - 1;
        }
    }
}

static void lay_out_ball(sfl_geometry *geometry, const sfl_plan *plan)
{
    sfl_numbering_of_ball(&geometry->numbering, geometry->shells, plan->size);
    const int64_t max_norm = sfl_shells_norm(geometry->shells, plan->size - 1);
    geometry->sheet_count = 1;
    geometry->sheets[0] = (sfl_sheet){
        .whole_norm = geometry->numbering.shuffled ? max_norm - 1 : max_norm,
        .max_norm = max_norm,
    };
}

sfl_status sfl_geometry_init(sfl_geometry *geometry, sfl_definition *definition, sfl_error *error)
{
    const bool cayley = definition->map == SFL_MAP_CAYLEY;
    *geometry = (sfl_geometry){.dimension = sfl_lattice_dimension(&definition->lattice)};
    sfl_stiefel_init(&geometry->stiefel, definition->K / definition->L, definition->nt,
                     definition->map, cayley ? definition->skew : 1);
    const sfl_status status = sfl_lattice_create(&geometry->lattice, &definition->lattice, error);
    if (status != SFL_OK) {
        definition->lattice = sfl_lattice_like(&definition->lattice, geometry->dimension);
        return status;
    }
    sfl_plan plan;
    SFL_TRY(sfl_plan_code(&plan, &geometry->shells, geometry->lattice, definition, error));
    geometry->distance = plan.distance;
    geometry->unit = plan.unit;
    if (cayley) {
        lay_out_ball(geometry, &plan);
    } else {
        lay_out_sphere(geometry, &plan);
    }
    return place_lattice(geometry, definition->alpha, error);
}

void sfl_geometry_release(sfl_geometry *geometry)
{
    sfl_numbering_release(&geometry->numbering);
    sfl_shells_destroy(geometry->shells);
    free(geometry->lattice);
    free(geometry->basis);
    free(geometry->inverse);
    free(geometry->frame);
    *geometry = (sfl_geometry){0};
}

bool sfl_geometry_index(const sfl_geometry *geometry, int sheet, const int32_t *u, sfl_index *index)
{
    int32_t x[SFL_MAX_WIDTH];
    if (!sfl_lattice_point(geometry->lattice, u, x)) {
        return false;
    }
    const int64_t norm = sfl_lattice_product(geometry->lattice, x, x);
    if (norm < geometry->sheets[sheet].min_norm || norm > geometry->sheets[sheet].max_norm) {
        return false;
    }
    const sfl_place place = {sheet, sfl_shells_rank(geometry->shells, x, norm)};
    return sfl_numbering_index(&geometry->numbering, place, index);
}

void sfl_geometry_embed(const sfl_geometry *geometry, const int32_t *x, double *y)
{
    const int D = geometry->dimension;
    memset(y, 0, sizeof *y * D);
    for (int c = 0; c < geometry->lattice->width; c++) {
        if (x[c] != 0) {
            accumulate(y, geometry->frame + c * D, x[c], D);
        }
    }
}

/* Writes the y of a codeword, and returns its sheet. */
static int point_of(const sfl_geometry *geometry, sfl_index index, double *y)
{
    const sfl_place place = sfl_numbering_place(&geometry->numbering, index);
    int32_t x[SFL_MAX_WIDTH];
    sfl_shells_point(geometry->shells, place.rank, x);
    sfl_geometry_embed(geometry, x, y);
    return place.sheet;
}

int sfl_geometry_locate(const sfl_geometry *geometry, sfl_index index, int32_t *u)
{
    const int D = geometry->dimension;
    double y[SFL_MAX_DIMENSION];
    const int sheet = point_of(geometry, index, y);
    for (int i = 0; i < D; i++) {
        double sum = 0;
        for (int j = 0; j < D; j++) {
            sum += y[j] * geometry->inverse[j * D + i];
        }
        u[i] = (int32_t)lround(sum);
    }
    return sheet;
}

void sfl_geometry_tangent(const sfl_geometry *geometry, int sheet, const double *y, double *v)
{
    double scale = 1;
    if (geometry->stiefel.map == SFL_MAP_EXP) {
        double squared = 0;
        for (int j = 0; j < geometry->dimension; j++) {
            squared += y[j] * y[j];
        }
        const double radius = sqrt(squared);
        scale = radius > 0 ? sfl_wrap(&geometry->sheets[sheet], radius) / radius : 0;
    }
    for (int j = 0; j < geometry->dimension; j++) {
        v[j] = scale * y[j];
    }
}

void sfl_geometry_rows(const sfl_geometry *geometry, sfl_index index, sfl_cf *rows)
{
    double v[SFL_MAX_DIMENSION];
    const int sheet = point_of(geometry, index, v);
    sfl_geometry_tangent(geometry, sheet, v, v);
    sfl_cd inner[SFL_MAX_ENTRIES];
    sfl_stiefel_point(&geometry->stiefel, v, inner);
    sfl_stiefel_rows(&geometry->stiefel, inner, rows);
}
