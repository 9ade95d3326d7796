#define VECTOR_BYTES 16
#include "radio/emulator/kernels_body.h"

const sfl_channel_kernels sfl_channel_kernels_plain = {split, filter, rotate, digitise, join};
