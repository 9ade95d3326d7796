#define VECTOR_BYTES 32
#include "radio/emulator/kernels_body.h"

const sfl_channel_kernels sfl_channel_kernels_avx2 = {split, filter, rotate, digitise, join};
