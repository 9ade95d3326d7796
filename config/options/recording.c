#include "config/settings.h"
#include "config/table.h"

/* `tx` reads a recording with --play. */
#define READING (SFL_RX | SFL_TX)

static const sfl_option options[] = {
    {
        .name = "format",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.recording.format),
        .value = "TYPE",
        .help = "Sample type of a raw or written file: a SigMF name such as cf32_le or ci16_le, "
                "or UHD's such as fc32 or sc16",
    },
    {
        .name = "channels",
        .commands = SFL_STREAMING,
        .type = SFL_OPTION_INTEGER,
        .offset = SFL_FIELD(radio.recording.channels),
        .value = "N",
        .min = 1,
        .max = SFL_MAX_RECORDED_CHANNELS,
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
        .name = "use-channels",
        .commands = READING,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(radio.recording.use_channels),
        .value = "A,B",
        .help = "Which one or two channels of a recording to replay, counted from 0",
    },
    {
        .name = "freq-offset",
        .commands = READING,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.recording.freq_offset_hz),
        .value = "HZ",
        .unit = "Hz",
        .min = -1e10,
        .max = 1e10,
        .help = "How far above a recording's centre frequency the signal lies",
    },
    {
        .name = "start",
        .commands = READING,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.recording.start_s),
        .value = "SECONDS",
        .unit = "s",
        .min = 0,
        .max = 1e9,
        .help = "Begin a replay this far into the recording",
    },
    {
        .name = "length",
        .commands = READING,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(radio.recording.length_s),
        .value = "SECONDS",
        .unit = "s",
        .min = 0,
        .max = 1e9,
        .help = "Replay only this much of the recording",
    },
    {
        .name = "verify",
        .commands = READING,
        .type = SFL_OPTION_SWITCH,
        .offset = SFL_FIELD(radio.recording.verify),
        .help = "Check a recording's SHA-512 checksums before replaying it",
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
