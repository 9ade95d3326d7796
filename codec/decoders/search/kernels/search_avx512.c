#define WIDTH 16

#include "codec/decoders/search/kernels/enumerate.h"
#include "codec/decoders/search/kernels/linearise.h"
#include "codec/decoders/search/kernels/prepare.h"

const sfl_search_kernels sfl_search_kernels_avx512 = {prepare, linearise, enumerate, score,
                                                      cheapest};
