/* What counts of errors say about an error rate. */
#ifndef SFL_APP_OUTPUT_STATISTICS_H
#define SFL_APP_OUTPUT_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double rate;
    double low, high;
} sfl_proportion;

/* With Wilson's 95% interval, which holds for independent trials. All NAN if there are none. */
sfl_proportion sfl_proportion_of(int64_t errors, int64_t trials);

/* The SNR at which the curve last falls through `target`, with the logarithm of the rate taken as
 * straight between points. NAN unless two neighbours with errors lie on either side of the target.
 * `snr_db` rises. */
double sfl_snr_needed_db(const double *snr_db, const double *rates, size_t count, double target);

#endif
