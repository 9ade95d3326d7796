/* The yardstick for the real receiver: one with perfect knowledge of timing, channel and noise
 * level. It meets the same taps, with the same payload on the same subcarriers, and uses the same
 * decoder and error correction. It works on subcarriers and not on samples, so it has no preamble
 * to miss and none of the front end's faults. One thread at a time. */
#ifndef SFL_APP_SIM_IDEAL_LINK_H
#define SFL_APP_SIM_IDEAL_LINK_H

#include "app/sim/frame_trial.h"

typedef struct sfl_ideal_link sfl_ideal_link;

/* `phy` and `air` must outlive it. Sets *out even when it fails. */
sfl_status sfl_ideal_link_create(sfl_ideal_link **out, const sfl_phy *phy, const sfl_air *air,
                                 sfl_error *error);
void sfl_ideal_link_destroy(sfl_ideal_link *link);

/* Whether the payload arrives. */
bool sfl_ideal_link_send(sfl_ideal_link *link, const sfl_frame_trial *trial);

#endif
