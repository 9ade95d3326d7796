/* The initialiser of a kernel table, for the file of each instruction set. */
#ifndef SFL_PHY_KERNELS_TABLE_H
#define SFL_PHY_KERNELS_TABLE_H

#include "phy/kernels/channel.h"
#include "phy/kernels/correlate.h"
#include "phy/kernels/samples.h"

#define SFL_PHY_KERNEL_TABLE                                                                       \
    {                                                                                              \
        .split = split, .mix = mix, .unmix = unmix, .limit = limit, .phasors = phasors,            \
        .multiply = multiply, .add_scaled = add_scaled, .add_power = add_power, .dot = dot,        \
        .correlate = correlate, .match = match, .observe = observe, .expect = expect,              \
        .compare = compare, .slope = slope, .analyse = analyse, .synthesise = synthesise,          \
        .follow = follow, .blend = blend, .rearrange = rearrange, .weigh = weigh,                  \
    }

#endif
