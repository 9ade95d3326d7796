#include "common/histogram.h"

#include "common/numeric.h"

#define FINE (1 << SFL_HISTOGRAM_FINE_BITS)

static int bin_of(int64_t ns)
{
    const int top_bit = 63 - __builtin_clzll((uint64_t)ns | FINE);
    const int shift = top_bit - SFL_HISTOGRAM_FINE_BITS;
    return SFL_MIN(shift * FINE + (int)(ns >> shift), SFL_HISTOGRAM_BINS - 1);
}

static int64_t largest_in(int bin)
{
    const int shift = SFL_MAX(bin / FINE - 1, 0);
    return ((int64_t)(bin - shift * FINE + 1) << shift) - 1;
}

void sfl_histogram_add(sfl_histogram *histogram, int64_t ns)
{
    ns = SFL_MAX(ns, 0);
    histogram->count++;
    histogram->max_ns = SFL_MAX(histogram->max_ns, ns);
    histogram->bins[bin_of(ns)]++;
}

double sfl_histogram_quantile_ns(const sfl_histogram *histogram, double share)
{
    if (histogram->count == 0) {
        return NAN;
    }
    const double rank = SFL_MAX(share * (double)histogram->count, 1);
    int64_t passed = 0;
    for (int bin = 0; bin < SFL_HISTOGRAM_BINS - 1; bin++) {
        passed += histogram->bins[bin];
        if ((double)passed >= rank) {
            return (double)SFL_MIN(largest_in(bin), histogram->max_ns);
        }
    }
    return (double)histogram->max_ns;
}
