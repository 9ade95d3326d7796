/* Follows the phase that all paths share, symbol by symbol: what is left of the carrier offset, and
 * the oscillators' phase noise. Phases are in radians and times in symbols. */
#ifndef SFL_PHY_CHANNEL_CARRIER_H
#define SFL_PHY_CHANNEL_CARRIER_H

#include "common/numeric.h"
#include "phy/kalman.h"

typedef struct {
    sfl_drift phase;
    double wander; /* the variance that phase noise adds in a symbol; learnt as the frame goes */
} sfl_carrier;

/* Starts after a preamble of this many symbols, each of which had this total SNR, and
 * which showed this much wander. */
void sfl_carrier_start(sfl_carrier *carrier, int symbols, double snr, double wander);

/* Moves on a symbol, and returns the turn that undoes its phase. `correlation` is the sum of y
 * conj(expected y) over known cells, for noise of unit variance, and `snr` that of |expected y|^2.
 */
sfl_cf sfl_carrier_step(sfl_carrier *carrier, sfl_cf correlation, double snr);

#endif
