#define KERNEL sfl_screen_avx2
#define WIDTH 8
#include "codec/analysis/screen_kernel.h"
