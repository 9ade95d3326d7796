#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "channel",
        .commands = SFL_LINK | SFL_BENCH | SFL_SIM,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.emulator.channel),
        .value = "CHANNEL",
        .preset = "rayleigh:2",
        .help = "awgn, rayleigh:TAPS, epa, eva, etu or taps:FILE.csv",
    },
    {
        .name = "snr",
        .commands = SFL_LINK | SFL_BENCH,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.emulator.snr_db),
        .value = "DB",
        .preset = "25",
        .unit = "dB",
        .min = -50,
        .max = 200,
        .help = "Signal over noise on one used subcarrier at one receive antenna",
    },
    {
        .name = "cfo",
        .commands = SFL_LINK | SFL_BENCH | SFL_SIM,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.emulator.cfo_hz),
        .value = "HZ",
        .preset = "0",
        .unit = "Hz",
        .min = -1e9,
        .max = 1e9,
        .help = "Carrier offset",
    },
    {
        .name = "unpaced",
        .commands = SFL_LINK | SFL_BENCH,
        .type = SFL_OPTION_SWITCH,
        .offset = SFL_FIELD(radio.emulator.unpaced),
        .help = "Run as fast as the processor allows, not by the clock",
    },
};

const sfl_option_group sfl_emulator_options =
    SFL_OPTION_GROUP("Emulated radio", "emulator", options);
