#include "phy/kernels/table.h"

const sfl_phy_kernels sfl_phy_kernels_plain = SFL_PHY_KERNEL_TABLE;
