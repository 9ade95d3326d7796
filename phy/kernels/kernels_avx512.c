#include "phy/kernels/table.h"

const sfl_phy_kernels sfl_phy_kernels_avx512 = SFL_PHY_KERNEL_TABLE;
