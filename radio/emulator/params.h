/* The settings of the emulated radio and its channel. */
#ifndef SFL_RADIO_EMULATOR_PARAMS_H
#define SFL_RADIO_EMULATOR_PARAMS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *channel; /* awgn, rayleigh:TAPS, epa, eva, etu or taps:FILE.csv */
    double snr_db;
    double cfo_hz;
    bool unpaced; /* run as fast as the processor allows, so that nothing is ever late */
} sfl_emulator_params;

#endif
