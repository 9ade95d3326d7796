#define KERNEL sfl_screen_plain
#define WIDTH 4
#include "codec/analysis/screen_kernel.h"
