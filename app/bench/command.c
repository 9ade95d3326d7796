#include "app/commands.h"

sfl_status sfl_command_bench(sfl_settings *settings, sfl_error *error)
{
    (void)settings;
    return sfl_refuse(error, "this command is not written yet");
}
