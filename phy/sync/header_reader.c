#include "phy/sync/header_reader.h"

#include <float.h>
#include <string.h>

#include "phy/format/preamble.h"

/* Noise is taken to be at least this much of the stronger antenna's signal, so that clean input and
 * an antenna that gives only zeros leave every ratio finite. */
#define LEAST_NOISE 1e-7f

/* How much of the end of the sync signal is trusted for its phase. */
#define SYNC_FFTS 2

void sfl_header_reader_init(sfl_header_reader *reader, const sfl_numerology *ofdm, sfl_arena *arena)
{
    const size_t rows = 2 * (size_t)ofdm->pairs * SFL_ANTENNAS;
    const size_t stride = ofdm->stride;
    *reader = (sfl_header_reader){
        .ofdm = ofdm,
        .kernels = SFL_PICK_KERNEL(sfl_phy_kernels),
        .viterbi = SFL_PICK_KERNEL(sfl_viterbi),
        .received = sfl_arena_split(arena, rows, stride),
        .sent = sfl_arena_split(arena, rows, stride),
        .sync_received = sfl_arena_split(arena, SFL_ANTENNAS, stride),
        .sync_sent = sfl_arena_split(arena, SFL_ANTENNAS, stride),
        .smoothed = sfl_arena_split(arena, SFL_PATHS, stride),
        .expected = sfl_arena_split(arena, rows, stride),
        .nothing = sfl_arena_split(arena, rows, stride),
        .unwanted = sfl_arena_split(arena, SFL_PATHS, stride),
        .terms = sfl_smoother_alloc_terms(ofdm, arena),
        .weight = sfl_arena_alloc(arena, SFL_ANTENNAS * stride, sizeof(float)),
        .sounding.channel = sfl_arena_split(arena, SFL_PATHS, stride),
        .sounding.residual = sfl_arena_alloc(arena, SFL_ANTENNAS * stride, sizeof(float)),
    };
    sfl_symbol_reader_init(&reader->symbols, ofdm, arena);
    sfl_smoother_init(&reader->smoother, ofdm, arena);
    if (arena->failed) {
        return;
    }
    sfl_sync_cells(ofdm, reader->sync_sent);
    for (size_t a = 0; a < SFL_ANTENNAS; a++) {
        memcpy(reader->weight + a * stride, ofdm->occupied, stride * sizeof(float));
    }
}

int64_t sfl_header_reader_needs(const sfl_header_reader *reader, const sfl_timing *timing)
{
    const sfl_numerology *ofdm = reader->ofdm;
    return timing->window + (2 * ofdm->pairs - 1) * ofdm->symbol + ofdm->fft_size;
}

static sfl_split symbol_rows(sfl_split preamble, int symbol)
{
    return sfl_split_row(preamble, (size_t)symbol * SFL_ANTENNAS);
}

static void rescale(const sfl_header_reader *reader, float *values, size_t count, float factor)
{
    reader->kernels->blend(values, factor, values, 0, count, values);
}

static void receive(sfl_header_reader *reader, const sfl_stream *stream, int64_t window)
{
    sfl_symbol_reader_start(&reader->symbols, window, 0, reader->sounding.cfo,
                            reader->sounding.gain);
    for (int symbol = 0; symbol < 2 * reader->ofdm->pairs; symbol++) {
        sfl_symbol_reader_next(&reader->symbols, stream, symbol_rows(reader->received, symbol));
    }
}

/* Least squares over whole pairs. Each antenna sends half of the power, and their cells are
 * orthogonal, so it is a scaled correlation. */
static void estimate_channel(sfl_header_reader *reader, int first_pair, int pairs)
{
    const sfl_split channel = reader->sounding.channel;
    const int first = 2 * first_pair;
    reader->kernels->compare(symbol_rows(reader->sent, first), symbol_rows(reader->received, first),
                             reader->turns + first, reader->nothing, 2 * (size_t)pairs, channel,
                             reader->sounding.residual);
    rescale(reader, channel.re, SFL_PATH_PARTS * channel.stride, 1 / (float)pairs);
}

static void measure_paths(const sfl_header_reader *reader, float power[SFL_ANTENNAS][SFL_ANTENNAS])
{
    for (int path = 0; path < SFL_PATHS; path++) {
        const sfl_split row = sfl_split_row(reader->sounding.channel, path);
        const float energy = crealf(reader->kernels->dot(row, row, row.stride));
        power[path / SFL_ANTENNAS][path % SFL_ANTENNAS] = energy / (float)reader->ofdm->used;
    }
}

/* Rescales everything so that noise of these variances has unit variance. */
static void whiten(sfl_header_reader *reader, const float noise[SFL_ANTENNAS])
{
    sfl_sounding *sounding = &reader->sounding;
    const size_t stride = reader->ofdm->stride;
    float power[SFL_ANTENNAS][SFL_ANTENNAS];
    measure_paths(reader, power);
    float least = FLT_MIN;
    for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
        const float signal = (power[0][rx] + power[1][rx]) / SFL_ANTENNAS;
        least = SFL_MAX(least, LEAST_NOISE * signal / (sounding->gain[rx] * sounding->gain[rx]));
    }
    for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
        const float old = sounding->gain[rx];
        sounding->gain[rx] = 1 / sqrtf(SFL_MAX(noise[rx] / (old * old), least));
        const float factor = sounding->gain[rx] / old;
        for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
            const sfl_split path = sfl_split_row(sounding->channel, SFL_ANTENNAS * tx + rx);
            rescale(reader, path.re, 2 * stride, factor);
        }
        rescale(reader, sounding->residual + rx * stride, stride, factor * factor);
    }
}

/* From the training pair alone: a smoothed channel, on the scale of the whitened cells. */
static void train(sfl_header_reader *reader, float delay)
{
    const sfl_numerology *ofdm = reader->ofdm;
    sfl_smoother *smoother = &reader->smoother;
    sfl_training_cells(ofdm, symbol_rows(reader->sent, 2 * ofdm->training_pair));
    reader->turns[2 * ofdm->training_pair] = reader->turns[2 * ofdm->training_pair + 1] = 1;
    estimate_channel(reader, ofdm->training_pair, 1);
    sfl_smoother_analyse(smoother, reader->sounding.channel, delay, reader->terms);
    const float noise[SFL_ANTENNAS] = {sfl_smoother_noise(smoother, reader->terms, 0),
                                       sfl_smoother_noise(smoother, reader->terms, 1)};
    whiten(reader, noise);
    for (int row = 0; row < 2 * ofdm->pairs * SFL_ANTENNAS; row++) {
        rescale(reader, sfl_split_row(reader->received, row).re, 2 * ofdm->stride,
                reader->sounding.gain[row % SFL_ANTENNAS]);
    }
    sfl_smoother_analyse(smoother, reader->sounding.channel, delay, reader->terms);
    sfl_smoother_adapt(smoother, reader->terms, 1);
    sfl_smoother_synthesise(smoother, reader->terms, delay, reader->smoothed);
}

static sfl_cf expect(sfl_header_reader *reader, sfl_split channel, int symbol)
{
    return reader->kernels->expect(symbol_rows(reader->sent, symbol), channel,
                                   symbol_rows(reader->received, symbol), reader->weight,
                                   symbol_rows(reader->expected, symbol));
}

/* A line through the symbols' phases is what is left of the offset, and the rest is phase noise. */
static void follow_phase(sfl_header_reader *reader)
{
    const int symbols = 2 * reader->ofdm->pairs;
    float phases[2 * SFL_MAX_PAIRS] = {0};
    sfl_cf before = 1;
    float snr = FLT_EPSILON;
    float moment = 0;
    float inertia = 0;
    for (int symbol = 0; symbol < symbols; symbol++) {
        const sfl_cf correlation = expect(reader, reader->smoothed, symbol);
        const float time = (float)symbol - (float)(symbols - 1) / 2;
        phases[symbol] = symbol == 0 ? 0 : phases[symbol - 1] + cargf(correlation * conjf(before));
        before = correlation;
        snr += sqrtf(sfl_power(correlation)) / (float)symbols;
        moment += time * phases[symbol];
        inertia += time * time;
    }
    const float slope = moment / inertia;
    reader->sounding.cfo += slope / (2 * M_PI * reader->ofdm->symbol);

    float steps = 0;
    for (int symbol = 0; symbol < symbols; symbol++) {
        const float behind = (float)(symbols - 1 - symbol);
        reader->turns[symbol] = cexpf(I * (phases[symbols - 1] - phases[symbol] - slope * behind));
        const float step = symbol == 0 ? 0 : phases[symbol] - phases[symbol - 1] - slope;
        steps += step * step;
    }
    reader->sounding.wander = steps / (float)(symbols - 2) - 1 / snr;
}

/* What is left of the offset, from the turn between the sync signal and the training. They are far
 * apart, so near the noise this is several times as exact as the search's estimate. */
static double cfo_from_sync(sfl_header_reader *reader, const sfl_stream *stream, int64_t window)
{
    const sfl_numerology *ofdm = reader->ofdm;
    sfl_symbol_reader_start(&reader->symbols, window, 0, reader->sounding.cfo,
                            reader->sounding.gain);
    sfl_cf correlation = 0;
    for (int back = 1; back <= SYNC_FFTS; back++) {
        sfl_symbol_reader_look_back(&reader->symbols, stream, ofdm->prefix + back * ofdm->fft_size,
                                    reader->sync_received);
        correlation +=
            reader->kernels->expect(reader->sync_sent, reader->smoothed, reader->sync_received,
                                    reader->weight, reader->expected);
    }
    const double samples_apart = ofdm->prefix + (SYNC_FFTS + 1) / 2.0 * ofdm->fft_size +
                                 (2 * ofdm->training_pair + 0.5) * ofdm->symbol;
    return -cargf(correlation) / (2 * M_PI * samples_apart);
}

/* The same from the two training symbols. It is rough, but owes nothing to a sync signal that was
 * spoilt while the transmitter settled. */
static double cfo_from_training(sfl_header_reader *reader)
{
    const int first = 2 * reader->ofdm->training_pair;
    const sfl_cf before = expect(reader, reader->smoothed, first);
    const sfl_cf after = expect(reader, reader->smoothed, first + 1);
    return cargf(after * conjf(before)) / (2 * M_PI * reader->ofdm->symbol);
}

static void measure_noise(sfl_header_reader *reader, float noise[SFL_ANTENNAS])
{
    const sfl_numerology *ofdm = reader->ofdm;
    float *residual = reader->sounding.residual;
    for (int symbol = 0; symbol < 2 * ofdm->pairs; symbol++) {
        expect(reader, reader->sounding.channel, symbol);
    }
    reader->kernels->compare(reader->sent, reader->received, reader->turns, reader->expected,
                             2 * (size_t)ofdm->pairs, reader->unwanted, residual);
    /* The fit has used up one pair of each subcarrier's symbols. */
    const float freedom = 2 * (float)(ofdm->pairs - 1);
    for (size_t rx = 0; rx < SFL_ANTENNAS; rx++, residual += ofdm->stride) {
        float sum = 0;
        for (size_t slot = 0; slot < ofdm->stride; slot++) {
            residual[slot] *= ofdm->occupied[slot] / freedom;
            sum += residual[slot];
        }
        noise[rx] = sum / (float)ofdm->used;
    }
}

static void report_quality(sfl_header_reader *reader)
{
    sfl_frame_quality *quality = &reader->sounding.quality;
    *quality = (sfl_frame_quality){.cfo = (float)reader->sounding.cfo, .clock_ppm = NAN};
    measure_paths(reader, quality->path_power);
    const float estimate_noise = 1 / (float)reader->ofdm->pairs;
    for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
        const float gain = reader->sounding.gain[rx];
        quality->noise[rx] = 1 / (gain * gain) / (float)reader->ofdm->fft_size;
        for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
            float *power = &quality->path_power[tx][rx];
            *power = SFL_MAX(*power - estimate_noise, 0) * quality->noise[rx] / SFL_ANTENNAS;
            quality->signal[rx] += *power;
        }
    }
}

static sfl_header_verdict attempt(sfl_header_reader *reader, const sfl_stream *stream,
                                  const sfl_timing *timing, double cfo, sfl_header *header)
{
    reader->sounding.cfo = cfo;
    reader->sounding.gain[0] = reader->sounding.gain[1] = 1;
    receive(reader, stream, timing->window);
    train(reader, timing->delay);
    float llrs[SFL_HEADER_CODED_BITS];
    sfl_preamble_soft_bits(reader->ofdm, reader->received, reader->smoothed, llrs);
    sfl_conv_decode_short(reader->viterbi, llrs, reader->bytes, SFL_HEADER_BYTES);
    return sfl_header_unpack(reader->bytes, header);
}

sfl_header_verdict sfl_header_reader_read(sfl_header_reader *reader, const sfl_stream *stream,
                                          const sfl_timing *timing, sfl_header *header)
{
    const sfl_numerology *ofdm = reader->ofdm;
    sfl_header_verdict verdict = attempt(reader, stream, timing, timing->cfo, header);
    if (verdict == SFL_HEADER_CORRUPT) {
        const double corrections[] = {cfo_from_sync(reader, stream, timing->window),
                                      cfo_from_training(reader)};
        for (size_t i = 0; i < SFL_LENGTH(corrections) && verdict == SFL_HEADER_CORRUPT; i++) {
            verdict = attempt(reader, stream, timing, timing->cfo + corrections[i], header);
        }
    }
    if (verdict != SFL_HEADER_VALID) {
        return verdict;
    }

    sfl_preamble_cells(ofdm, reader->bytes, reader->sent);
    follow_phase(reader);
    receive(reader, stream, timing->window);
    estimate_channel(reader, 0, ofdm->pairs);
    float noise[SFL_ANTENNAS];
    measure_noise(reader, noise);
    whiten(reader, noise);
    report_quality(reader);
    return verdict;
}
