#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "export",
        .commands = SFL_CODE,
        .type = SFL_OPTION_TEXT,
        .offset = SFL_FIELD(code.export_path),
        .value = "FILE.npy",
        .help = "Write the codebook in NumPy format",
    },
};

const sfl_option_group sfl_code_options = SFL_OPTION_GROUP("Code", "code", options);
