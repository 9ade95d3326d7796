#include "config/settings.h"
#include "config/table.h"
#include "phy/frame.h"

static const sfl_option options[] = {
    {
        .name = "payload",
        .commands = SFL_LINK | SFL_TX | SFL_BENCH | SFL_SIM,
        .type = SFL_OPTION_INTEGER,
        .offset = SFL_FIELD(link.payload_bytes),
        .value = "BYTES",
        .preset = "256",
        .unit = "bytes",
        .min = 1,
        .max = SFL_MAX_PAYLOAD,
        .help = "Bytes in a frame",
    },
};

const sfl_option_group sfl_link_options = SFL_OPTION_GROUP("Link", "link", options);
