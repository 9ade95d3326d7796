#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "radio",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.address),
        .value = "RADIO",
        .help = "sim, file:PATH, uhd:DEVICE_ARGS or zmq:ADDR0,ADDR1",
    },
    {
        .name = "rate",
        .commands = SFL_STREAMING | SFL_SIM,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.rate_hz),
        .value = "HZ",
        .unit = "Hz",
        .min = 1e3,
        .max = 1e9,
        .help = "Sample rate of the link; if not given, a recording's own, or else 5M",
    },
    {
        .name = "freq",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.freq_hz),
        .value = "HZ",
        .unit = "Hz",
        .min = 0,
        .max = 1e12,
        .help = "Carrier frequency; a USRP needs it, and it has no default",
    },
    {
        .name = "lead",
        .commands = SFL_LINK | SFL_TX | SFL_BENCH,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.lead_s),
        .value = "SECONDS",
        .unit = "s",
        .min = 0,
        .max = 10,
        .help = "Time from handing a burst to the radio to its start; on a USRP, 20ms if not given",
    },
    {
        .name = "block",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_INTEGER,
        .offset = SFL_FIELD(radio.block_samples),
        .value = "SAMPLES",
        .unit = "samples",
        .min = 1,
        .max = 1 << 20,
        .help = "The most samples taken from the radio at a time",
    },
};

const sfl_option_group sfl_radio_options = SFL_OPTION_GROUP("Radio", "radio", options);
