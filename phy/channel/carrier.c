#include "phy/channel/carrier.h"

#include <float.h>

#include "common/fast_math.h"

/* A degree a symbol: it costs a clean link almost nothing, and lets pilots lead at high SNR. */
#define INITIAL_WANDER 3e-4
#define LEAST_WANDER 2e-5
#define MOST_WANDER 0.1
#define WANDER_LEARNING 0.05

/* How the frequency wanders, relative to the phase. */
#define RATE_WANDER 1e-3

static double phase_variance(double snr)
{
    return 1 / (2 * snr + FLT_EPSILON);
}

void sfl_carrier_start(sfl_carrier *carrier, int symbols, double snr, double wander)
{
    /* The last symbol's phase is 0 by definition, and the preamble's slope has been taken out. */
    const double n = symbols;
    const double variance = phase_variance(snr);
    wander = SFL_MIN(SFL_MAX(wander, INITIAL_WANDER), MOST_WANDER);
    *carrier = (sfl_carrier){
        .phase.variance = {.value = variance,
                           .rate = variance * 12 / (n * (n * n - 1)) + wander / n},
        .wander = wander,
    };
}

sfl_cf sfl_carrier_step(sfl_carrier *carrier, sfl_cf correlation, double snr)
{
    sfl_drift *phase = &carrier->phase;
    sfl_drift_advance(phase, 1, carrier->wander, RATE_WANDER * carrier->wander);
    const double variance = phase_variance(snr);
    const double miss = remainder(cargf(correlation) - phase->value, 2 * M_PI);

    /* A miss larger than the filter expects tells of more phase noise, as far as it is not the
     * measurement's own. */
    const double expected = phase->variance.value + variance;
    const double share = phase->variance.value / expected;
    carrier->wander += WANDER_LEARNING * share * share * (miss * miss - expected);
    carrier->wander = SFL_MIN(SFL_MAX(carrier->wander, LEAST_WANDER), MOST_WANDER);

    sfl_drift_correct(phase, miss, variance);
    float sine;
    float cosine;
    sfl_fast_sincos((uint32_t)(int64_t)(phase->value * (0x1p32 / (2 * M_PI))), &sine, &cosine);
    return CMPLXF(cosine, -sine);
}
