#define WIDTH 8
#include "app/sim/paper_channel_body.h"

void sfl_hear_group_avx2(const sfl_trial_group *group, const sfl_observations *seen)
{
    hear_group(group, seen);
}
