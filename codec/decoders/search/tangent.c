#include "codec/decoders/search/tangent.h"

#include <assert.h>
#include <float.h>
#include <string.h>

#include "codec/decoder.h"
#include "common/random.h"

static_assert(sizeof(sfl_lattice_search) <= SFL_DECODER_SCRATCH_BYTES,
              "the search outgrew its scratch");

/* Damping, as a part of the channel's gain: where it starts, and how a step changes it. */
static const float first_damping = 0.03F;
static const float least_damping = 1e-5F;
static const float damping_factor = 4;

sfl_lattice_search *sfl_search_begin(const sfl_search_model *model, void *scratch)
{
    sfl_lattice_search *search = scratch;
    search->model = model;
    search->local.slope = search->slope;
    return search;
}

/* |y| */
static float length_of(const sfl_search_model *model, const float *u)
{
    float square = 0;
    for (int i = 0; i < model->dimension; i++) {
        float height = u[i];
        for (int j = i + 1; j < model->dimension; j++) {
            height += model->norm.slope[i * model->stride + j] * u[j];
        }
        square += model->norm.weight[i] * height * height;
    }
    return sqrtf(square);
}

static void stretch(int n, float *to, const float *from, float factor)
{
    for (int i = 0; i < n; i++) {
        to[i] = from[i] * factor;
    }
}

void sfl_tangent_guess(const sfl_lattice_search *search, sfl_tangent *v)
{
    v->length = search->batch.length[search->lane];
    for (int i = 0; i < search->model->dimension; i++) {
        v->u[i] = search->batch.guess[i][search->lane];
    }
}

void sfl_tangent_scatter(const sfl_lattice_search *search, int number, float lean, sfl_tangent *v)
{
    const sfl_search_model *model = search->model;
    const int n = model->dimension;
    sfl_random random = sfl_random_stream(0, number);
    /* Through the triangular factor, so that no direction is favoured. */
    for (int i = n - 1; i >= 0; i--) {
        v->u[i] = (float)(2 * sfl_random_uniform(&random) - 1) / sqrtf(model->norm.weight[i]);
        for (int j = i + 1; j < n; j++) {
            v->u[i] -= model->norm.slope[i * model->stride + j] * v->u[j];
        }
    }
    const float share = lean * length_of(model, v->u) / search->batch.length[search->lane];
    for (int i = 0; i < n; i++) {
        v->u[i] += share * search->batch.guess[i][search->lane];
    }
    const sfl_chart *chart = &model->charts[number % model->chart_count];
    v->length =
        chart->shortest + (chart->longest - chart->shortest) * (float)sfl_random_uniform(&random);
    stretch(n, v->u, v->u, v->length / length_of(model, v->u));
}

float sfl_search_step(const sfl_lattice_search *search, const sfl_chart *chart, const float *origin,
                      float *u)
{
    const sfl_search_model *model = search->model;
    const int n = model->dimension;
    for (int i = n - 1; i >= 0; i--) {
        const float *slope = search->local.slope + i * model->stride;
        float step = -slope[n];
        for (int j = n - 1; j > i; j--) {
            step -= slope[j] * u[j];
        }
        u[i] = step;
    }
    for (int i = 0; i < n; i++) {
        u[i] += origin[i];
    }
    const float length = SFL_MAX(length_of(model, u), FLT_MIN);
    const float confined = SFL_MIN(SFL_MAX(length, chart->inner), chart->outer);
    stretch(n, u, u, confined / length);
    return confined;
}

float sfl_tangent_descend(sfl_lattice_search *search, sfl_tangent *v, int rounds, float enough)
{
    const sfl_search_model *model = search->model;
    const float gain = search->batch.gain[search->lane];
    float damping = first_damping;
    float cost = model->kernels->linearise(search, &model->tangent, v->u, 0, damping * gain);
    for (int round = 0; round < rounds; round++) {
        sfl_tangent trial;
        trial.length = sfl_search_step(search, &model->tangent, v->u, trial.u);
        damping = SFL_MAX(damping / damping_factor, least_damping);
        const float saving =
            cost - model->kernels->linearise(search, &model->tangent, trial.u, 0, damping * gain);
        if (saving > 0) {
            cost -= saving;
            v->length = trial.length;
            memcpy(v->u, trial.u, model->dimension * sizeof(float));
        }
        if (!(fabsf(saving) >= enough)) {
            break;
        }
        if (saving < 0) {
            damping = SFL_MAX(damping * damping_factor * damping_factor, first_damping);
            model->kernels->linearise(search, &model->tangent, v->u, 0, damping * gain);
        }
    }
    return cost;
}

const sfl_chart *sfl_nearest_chart(const sfl_search_model *model, float length,
                                   const sfl_chart *except)
{
    const sfl_chart *nearest = NULL;
    for (const sfl_chart *chart = model->charts; chart < model->charts + model->chart_count;
         chart++) {
        if (chart != except &&
            (!nearest || sfl_chart_gap(chart, length) < sfl_chart_gap(nearest, length))) {
            nearest = chart;
        }
    }
    return nearest;
}

void sfl_tangent_unwrap(const sfl_search_model *model, const sfl_chart *chart, const sfl_tangent *v,
                        float *u)
{
    const float length = SFL_MIN(SFL_MAX(v->length, chart->shortest), chart->longest);
    const float radius =
        chart->wrapped ? chart->rim - 2 * sinf((length - chart->start) / chart->turn) : length;
    stretch(model->dimension, u, v->u, radius / v->length);
}
