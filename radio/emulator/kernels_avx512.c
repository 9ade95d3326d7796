#define VECTOR_BYTES 64
#include "radio/emulator/kernels_body.h"

const sfl_channel_kernels sfl_channel_kernels_avx512 = {split, filter, rotate, digitise, join};
