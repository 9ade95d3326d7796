/* The one or two motherboards of a USRP: finding them, their reference, and their time. */
#ifndef SFL_RADIO_UHD_BOARDS_H
#define SFL_RADIO_UHD_BOARDS_H

#include "radio/uhd/library.h"
#include "radio/uhd/params.h"

/* Two channels never need more. */
#define SFL_UHD_MAX_BOARDS 2

typedef struct {
    uhd_usrp_handle usrp; /* NULL until a device is found */
    size_t count;
    sfl_uhd_text model;
    sfl_uhd_text clock_source[SFL_UHD_MAX_BOARDS], time_source[SFL_UHD_MAX_BOARDS];
} sfl_uhd_boards;

/* Makes the device with its master clock. `boards` starts zeroed; close it whatever the result. */
sfl_status sfl_uhd_boards_open(sfl_uhd_boards *boards, const char *device_arguments,
                               const sfl_uhd_params *params, sfl_error *error);
void sfl_uhd_boards_close(sfl_uhd_boards *boards);

/* Sets the clock and time sources, and waits for each board to lock to its reference. */
sfl_status sfl_uhd_boards_lock(sfl_uhd_boards *boards, const sfl_uhd_params *params,
                               sfl_error *error);

/* Gives the boards one time. Takes up to 2 s where that needs a pulse per second. */
sfl_status sfl_uhd_boards_set_time(const sfl_uhd_boards *boards, sfl_error *error);

#endif
