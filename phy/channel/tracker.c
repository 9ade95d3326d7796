#include "phy/channel/tracker.h"

#include <float.h>
#include <string.h>

/* Terms beyond those that the preamble shows are followed too, as they may rise out of the noise.
 */
#define SPARE_ORDERS 4

/* The clock offset that is expected, and how well it must be known to be reported. */
#define LIKELY_CLOCK_OFFSET 40e-6
#define REPORTED_CLOCK_ERROR 5e-6

/* The variance that fading adds to the mean delay in a symbol, in samples squared at 64 points. */
#define DELAY_WANDER 1e-7

/* A subcarrier's noise is averaged over at most this many symbols. It is taken for interference as
 * far as it passes the antenna's noise by this many standard deviations of that average. */
#define NOISE_SYMBOLS 32
#define NOISE_DEVIATIONS 3

void sfl_tracker_init(sfl_tracker *self, const sfl_numerology *ofdm, sfl_arena *arena)
{
    const size_t stride = ofdm->stride;
    *self = (sfl_tracker){
        .ofdm = ofdm,
        .kernels = SFL_PICK_KERNEL(sfl_phy_kernels),
        .noise = sfl_arena_alloc(arena, SFL_ANTENNAS * stride, sizeof(float)),
        .expected = sfl_arena_split(arena, (size_t)ofdm->slice_symbols * SFL_ANTENNAS, stride),
        .gradient = sfl_arena_split(arena, SFL_PATHS, stride),
        .terms = sfl_smoother_alloc_terms(ofdm, arena),
        .residual = sfl_arena_alloc(arena, SFL_ANTENNAS * stride, sizeof(float)),
        .channel = sfl_arena_split(arena, SFL_PATHS, stride),
        .weight = sfl_arena_alloc(arena, SFL_ANTENNAS * stride, sizeof(float)),
    };
    sfl_smoother_init(&self->smoother, ofdm, arena);
    sfl_forecaster_init(&self->forecaster, &self->smoother, arena);
}

static void weigh_subcarriers(sfl_tracker *self)
{
    const size_t stride = self->ofdm->stride;
    const float doubt = 1 + NOISE_DEVIATIONS / sqrtf(self->noise_mass);
    for (size_t rx = 0; rx < SFL_ANTENNAS; rx++) {
        self->kernels->weigh(self->noise + rx * stride, doubt, self->ofdm->occupied, stride,
                             self->weight + rx * stride);
    }
}

void sfl_tracker_start(sfl_tracker *self, const sfl_slice *first)
{
    const sfl_numerology *ofdm = self->ofdm;
    sfl_smoother *smoother = &self->smoother;
    const int symbols = 2 * ofdm->pairs;
    const float variance = (float)SFL_ANTENNAS / (float)symbols;
    memcpy(self->gradient.re, first->rows, sfl_split_bytes(SFL_PATHS, ofdm->stride));
    memcpy(self->noise, first->rows + SFL_PATH_PARTS * ofdm->stride,
           SFL_ANTENNAS * ofdm->stride * sizeof(float));
    self->noise_mass = (float)(symbols - SFL_ANTENNAS);

    smoother->orders = SFL_BASIS_SIZE;
    sfl_smoother_analyse(smoother, self->gradient, first->delay, self->terms);
    sfl_smoother_adapt(smoother, self->terms, variance);
    sfl_smoother_synthesise(smoother, self->terms, first->delay, self->channel);
    smoother->orders = sfl_round_up(smoother->kept + SPARE_ORDERS, SFL_KERNEL_LANES);
    sfl_smoother_analyse(smoother, self->gradient, first->delay, self->terms);
    sfl_forecaster_start(&self->forecaster, self->terms, variance);

    const sfl_frame_quality *quality = &first->quality;
    double snr = 0;
    for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
        snr += (double)quality->signal[rx] / quality->noise[rx] * ofdm->used;
    }
    sfl_carrier_start(&self->carrier, symbols, snr, first->wander);
    const double drift = LIKELY_CLOCK_OFFSET * ofdm->symbol;
    self->delay = (sfl_drift){.value = first->delay, .variance.rate = drift * drift};
    self->symbol = 0;
    self->measured = -(symbols + 1) / 2.0;
}

/* Symbols from the last measurement to the middle of the next ones. */
static double time_ahead(const sfl_tracker *self, int symbols)
{
    return (double)self->symbol + (symbols - 1) / 2.0 - self->measured;
}

/* Adds one pilot on one antenna, in every other symbol from `first`, where it has one value. */
static void add_pilot(const sfl_tracker *self, sfl_split received, int pilot, int rx, int first,
                      int symbols, sfl_phase_evidence *evidence)
{
    const size_t slot = self->ofdm->pilot_slot[pilot];
    sfl_cf expected = 0;
    for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
        expected += sfl_pilot(tx, first, pilot) *
                    sfl_split_get(self->channel, SFL_ANTENNAS * tx + rx, slot);
    }
    const float weight = self->weight[rx * received.stride + slot];
    const sfl_cf matched = weight * conjf(expected);
    const float snr = weight * sfl_power(expected);
    for (int s = first; s < symbols; s += 2) {
        evidence->correlation[s] += matched * sfl_split_get(received, s * SFL_ANTENNAS + rx, slot);
        evidence->snr[s] += snr;
    }
}

/* Runs a copy of the carrier's filter over the pilots. The real one waits for the decisions. */
static void follow_pilots(sfl_tracker *self, sfl_split received, int symbols)
{
    sfl_phase_evidence evidence = {0};
    for (int pilot = 0; pilot < self->ofdm->pilots; pilot++) {
        for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
            add_pilot(self, received, pilot, rx, 0, symbols, &evidence);
            add_pilot(self, received, pilot, rx, 1, symbols, &evidence);
        }
    }
    sfl_carrier carrier = self->carrier;
    sfl_carrier_follow(&carrier, &evidence, symbols, self->turns);
}

void sfl_tracker_forecast(sfl_tracker *self, sfl_split received, int symbols)
{
    const double ahead = time_ahead(self, symbols);
    const double variance =
        sfl_forecaster_forecast(&self->forecaster, ahead / self->ofdm->slice_symbols, self->terms);
    sfl_smoother_adapt(&self->smoother, self->terms, (float)variance);
    sfl_smoother_synthesise(&self->smoother, self->terms,
                            self->delay.value + ahead * self->delay.rate, self->channel);
    weigh_subcarriers(self);
    follow_pilots(self, received, symbols);
}

/* Sums what the decisions leave unexplained into the gradient and the residual. */
static void compare_slice(sfl_tracker *self, sfl_split received, sfl_split cells)
{
    const sfl_numerology *ofdm = self->ofdm;
    const size_t symbols = (size_t)ofdm->slice_symbols;
    sfl_phase_evidence evidence = {0};
    for (size_t s = 0; s < symbols; s++) {
        const size_t row = s * SFL_ANTENNAS;
        evidence.correlation[s] = self->kernels->expect(sfl_split_row(cells, row), self->channel,
                                                        sfl_split_row(received, row), self->weight,
                                                        sfl_split_row(self->expected, row));
        evidence.snr[s] = sqrtf(sfl_power(evidence.correlation[s]));
    }
    sfl_carrier_follow(&self->carrier, &evidence, ofdm->slice_symbols, self->turns);
    self->kernels->compare(cells, received, self->turns, self->expected, symbols, self->gradient,
                           self->residual);
}

/* A delay shows as a slope of phase across the subcarriers. */
static void learn_delay(sfl_tracker *self, double elapsed)
{
    const sfl_numerology *ofdm = self->ofdm;
    float sums[2];
    self->kernels->slope(self->gradient, self->channel, ofdm->frequency, sums);
    const double radians_a_sample = 2 * M_PI / ofdm->fft_size;
    const double energy = (double)ofdm->slice_symbols / SFL_ANTENNAS;
    const double information = energy * sums[1] * radians_a_sample * radians_a_sample + FLT_EPSILON;
    sfl_drift_advance(&self->delay, elapsed, DELAY_WANDER * ofdm->tiles, 0);
    sfl_drift_correct(&self->delay, -sums[0] * radians_a_sample / information,
                      1 / (2 * information));
}

/* The gradient, scaled by the cells' mean energy, is a noisy measure of the channel's error. */
static void learn_paths(sfl_tracker *self, double elapsed)
{
    const sfl_numerology *ofdm = self->ofdm;
    const float step = (float)SFL_ANTENNAS / (float)ofdm->slice_symbols;
    self->kernels->blend(self->channel.re, 1, self->gradient.re, step,
                         SFL_PATH_PARTS * ofdm->stride, self->gradient.re);
    sfl_smoother_analyse(&self->smoother, self->gradient, self->delay.value, self->terms);
    sfl_forecaster_learn(&self->forecaster, self->terms, elapsed / ofdm->slice_symbols);
}

static void learn_noise(sfl_tracker *self)
{
    const float symbols = (float)self->ofdm->slice_symbols;
    const float old_mass = SFL_MIN(self->noise_mass, NOISE_SYMBOLS - symbols);
    const float scale = 1 / (old_mass + symbols);
    self->kernels->blend(self->noise, scale * old_mass, self->residual, scale,
                         SFL_ANTENNAS * self->ofdm->stride, self->noise);
    self->noise_mass = old_mass + symbols;
}

void sfl_tracker_learn(sfl_tracker *self, sfl_split received, sfl_split cells)
{
    const double elapsed = time_ahead(self, self->ofdm->slice_symbols);
    compare_slice(self, received, cells);
    learn_delay(self, elapsed);
    learn_paths(self, elapsed);
    learn_noise(self);
    self->measured += elapsed;
    self->symbol += self->ofdm->slice_symbols;
}

void sfl_tracker_report(const sfl_tracker *self, sfl_frame_quality *quality)
{
    const int samples = self->ofdm->symbol;
    quality->cfo += (float)(self->carrier.phase.rate / (2 * M_PI * samples));
    /* A transmitter whose clock is fast makes its symbols arrive earlier and earlier. */
    if (sqrt(self->delay.variance.rate) < REPORTED_CLOCK_ERROR * samples) {
        quality->clock_ppm = (float)(-1e6 * self->delay.rate / samples);
    }
}
