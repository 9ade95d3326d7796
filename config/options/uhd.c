#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "tx-gain",
        .commands = SFL_LINK | SFL_TX | SFL_BENCH,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.uhd.tx_gain_db),
        .value = "DB",
        .help = "Transmit gain: one value, or one for each channel",
    },
    {
        .name = "rx-gain",
        .commands = SFL_LINK | SFL_RX | SFL_BENCH,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.uhd.rx_gain_db),
        .value = "DB",
        .help = "Receive gain: one value, or one for each channel",
    },
};

const sfl_option_group sfl_uhd_options = SFL_OPTION_GROUP("USRP", "uhd", options);
