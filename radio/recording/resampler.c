#include "radio/recording/resampler.h"

#include <stdlib.h>
#include <string.h>

#include <liquid/liquid.h>

#include "common/memory.h"

/* Half the filter's length, in samples of the lower rate. With the stop band below, the filter is
 * flat to 0.44 of that rate: subcarrier 26 of 64, and two more of carrier offset. */
#define HALF_LENGTH 16
#define STOP_BAND_DB 60.0F
/* liquid-dsp asks for a cut-off below half the rate. */
#define CUT_OFF 0.4999
/* Filter phases to a sample of the lower rate. Rounding to them leaves an error of -50 dB at the
 * edge of the band. */
#define PHASES 256
/* Of one push, at the higher rate. */
#define BLOCK_SAMPLES 8192

struct sfl_resampler {
    double ratio;
    int antennas;
    resamp_crcf filters[SFL_ANTENNAS];
    size_t delay; /* in input samples */
    sfl_block input, output;
    sfl_cf *memory;

    bool running;
    int64_t input_time;  /* of the next sample of the run */
    int64_t output_time; /* of the next sample that the filters give */
    int64_t run_start;   /* in output time: what comes before it is the filter's delay */
};

sfl_status sfl_resampler_create(sfl_resampler **out, double ratio, int antennas, sfl_error *error)
{
    sfl_resampler *resampler = sfl_alloc(1, sizeof *resampler);
    if (!resampler) {
        return sfl_out_of_memory(error);
    }
    const double narrowing = fmin(ratio, 1);
    const size_t delay = (size_t)ceil(HALF_LENGTH / narrowing);
    const size_t input_room = SFL_MAX(delay, (size_t)(BLOCK_SAMPLES / fmax(ratio, 1)));
    const size_t output_room = (size_t)ceil((double)(input_room + 2) * ratio) + 2;
    *resampler = (sfl_resampler){
        .ratio = ratio,
        .antennas = antennas,
        .delay = delay,
        .input.count = input_room,
        .memory = sfl_alloc(SFL_ANTENNAS * (input_room + output_room), sizeof(sfl_cf)),
        .run_start = INT64_MIN,
    };
    bool complete = resampler->memory != NULL;
    for (int a = 0; complete && a < SFL_ANTENNAS; a++) {
        resampler->input.antenna[a] = resampler->memory + a * (input_room + output_room);
        resampler->output.antenna[a] = resampler->input.antenna[a] + input_room;
        resampler->filters[a] =
            resamp_crcf_create((float)ratio, (unsigned)delay, (float)(CUT_OFF * narrowing),
                               STOP_BAND_DB, (unsigned)ceil(PHASES * narrowing));
        complete = resampler->filters[a] != NULL;
    }
    if (!complete) {
        sfl_resampler_destroy(resampler);
        return sfl_out_of_memory(error);
    }
    *out = resampler;
    return SFL_OK;
}

void sfl_resampler_destroy(sfl_resampler *resampler)
{
    if (!resampler) {
        return;
    }
    for (int a = 0; a < SFL_ANTENNAS && resampler->filters[a]; a++) {
        resamp_crcf_destroy(resampler->filters[a]);
    }
    free(resampler->memory);
    free(resampler);
}

sfl_block sfl_resampler_room(sfl_resampler *resampler)
{
    return resampler->input;
}

bool sfl_resampler_sees_gap(const sfl_resampler *resampler, int64_t time)
{
    return resampler->running && time != resampler->input_time;
}

static void start_run(sfl_resampler *resampler, int64_t time)
{
    for (int a = 0; a < resampler->antennas; a++) {
        resamp_crcf_reset(resampler->filters[a]);
    }
    /* A gap stays a gap even if it is shorter than one output sample. */
    const int64_t earliest = resampler->run_start == INT64_MIN ? 0 : resampler->output_time + 1;
    const int64_t start = llround((double)time * resampler->ratio);
    const int64_t first = llround((double)(time - (int64_t)resampler->delay) * resampler->ratio);
    resampler->run_start = SFL_MAX(start, earliest);
    resampler->output_time = first;
    resampler->running = true;
}

static sfl_block filter(sfl_resampler *resampler, const sfl_block *input)
{
    sfl_block output = resampler->output;
    unsigned count = 0;
    for (int a = 0; a < resampler->antennas; a++) {
        resamp_crcf_execute_block(resampler->filters[a], input->antenna[a], (unsigned)input->count,
                                  output.antenna[a], &count);
    }
    output.time = resampler->output_time;
    output.count = count;
    resampler->output_time += count;
    if (output.time < resampler->run_start) {
        sfl_block_advance(&output,
                          SFL_MIN(output.count, (size_t)(resampler->run_start - output.time)));
    }
    return output;
}

sfl_block sfl_resampler_push(sfl_resampler *resampler, const sfl_block *input)
{
    if (!resampler->running) {
        start_run(resampler, input->time);
    }
    resampler->input_time = input->time + (int64_t)input->count;
    return filter(resampler, input);
}

sfl_block sfl_resampler_flush(sfl_resampler *resampler)
{
    if (!resampler->running) {
        return resampler->output;
    }
    resampler->running = false;
    sfl_block zeros = resampler->input;
    zeros.count = resampler->delay;
    for (int a = 0; a < resampler->antennas; a++) {
        memset(zeros.antenna[a], 0, zeros.count * sizeof(sfl_cf));
    }
    return filter(resampler, &zeros);
}
