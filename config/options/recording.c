#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "format",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.recording.format),
        .value = "TYPE",
        .help = "Sample type of a raw or written file: a SigMF name or UHD's",
    },
    {
        .name = "channels",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_INTEGER,
        .offset = SFL_FIELD(radio.recording.channels),
        .value = "N",
        .min = 1,
        .max = 2,
        .help = "Antennas in one raw file, interleaved by sample",
    },
    {
        .name = "file-rate",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.recording.file_rate_hz),
        .value = "HZ",
        .unit = "Hz",
        .min = 1e3,
        .max = 1e10,
        .help = "A raw recording's own sample rate",
    },
    {
        .name = "realtime",
        .commands = SFL_RX,
        .type = SFL_OPTION_SWITCH,
        .offset = SFL_FIELD(radio.recording.realtime),
        .help = "Pace a replay by the clock",
    },
    {
        .name = "force",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_SWITCH,
        .offset = SFL_FIELD(radio.recording.force),
        .help = "Overwrite an existing recording",
    },
};

const sfl_option_group sfl_recording_options = SFL_OPTION_GROUP("Recordings", "recording", options);
