/* The settings of a USRP. */
#ifndef SFL_RADIO_UHD_PARAMS_H
#define SFL_RADIO_UHD_PARAMS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *tx_gain_db, *rx_gain_db; /* one value, or one for each channel */
} sfl_uhd_params;

#endif
