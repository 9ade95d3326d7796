/* The program's own transmitter and receiver, with the channel model between them. The receiver is
 * told nothing. One thread at a time. */
#ifndef SFL_APP_SIM_REAL_LINK_H
#define SFL_APP_SIM_REAL_LINK_H

#include "app/sim/frame_trial.h"

typedef enum {
    SFL_FATE_DELIVERED,
    SFL_FATE_MISSED_PREAMBLE,
    SFL_FATE_BAD_HEADER,
    SFL_FATE_BAD_PAYLOAD,
} sfl_fate;

typedef struct sfl_real_link sfl_real_link;

/* `phy` and `air` must outlive it. Sets *out even when it fails. */
sfl_status sfl_real_link_create(sfl_real_link **out, const sfl_phy *phy, const sfl_air *air,
                                sfl_error *error);
void sfl_real_link_destroy(sfl_real_link *link);

/* Starts a new stream, which owes nothing to the last. */
void sfl_real_link_reset(sfl_real_link *link);

sfl_fate sfl_real_link_send(sfl_real_link *link, const sfl_frame_trial *trial);

#endif
