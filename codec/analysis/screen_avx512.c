#define KERNEL sfl_screen_avx512
#define WIDTH 16
#include "codec/analysis/screen_kernel.h"
