#include "radio/backend.h"

sfl_status sfl_file_radio_open(sfl_radio *radio, const char *argument,
                               const sfl_radio_params *params, sfl_radio_role role,
                               sfl_error *error)
{
    (void)radio, (void)argument, (void)params, (void)role;
    return sfl_refuse(error, "this radio is not written yet");
}
