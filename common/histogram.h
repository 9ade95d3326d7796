/* The distribution of durations, in fixed memory. A zeroed histogram is empty. */
#ifndef SFL_COMMON_HISTOGRAM_H
#define SFL_COMMON_HISTOGRAM_H

#include <stdint.h>

/* 128 bins to each doubling, up to 2^40 ns (18 minutes): a bin is at most 0.8% wide. */
#define SFL_HISTOGRAM_FINE_BITS 7
#define SFL_HISTOGRAM_RANGE_BITS 40
#define SFL_HISTOGRAM_BINS                                                                         \
    ((SFL_HISTOGRAM_RANGE_BITS - SFL_HISTOGRAM_FINE_BITS + 1) << SFL_HISTOGRAM_FINE_BITS)

typedef struct {
    int64_t count;
    int64_t max_ns;
    int64_t bins[SFL_HISTOGRAM_BINS];
} sfl_histogram;

/* A negative duration counts as zero. */
void sfl_histogram_add(sfl_histogram *histogram, int64_t ns);

/* The least duration that `share` of all do not exceed, rounded up to its bin's edge but never past
 * the maximum. NAN if the histogram is empty. */
double sfl_histogram_quantile_ns(const sfl_histogram *histogram, double share);

#endif
