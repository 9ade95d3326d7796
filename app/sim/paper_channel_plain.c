#define WIDTH 4
#include "app/sim/paper_channel_body.h"

void sfl_hear_group_plain(const sfl_trial_group *group, const sfl_observations *seen)
{
    hear_group(group, seen);
}
