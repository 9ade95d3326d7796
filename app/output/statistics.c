#include "app/output/statistics.h"

#include <math.h>
#include <stdbool.h>

/* Standard deviations that leave 2.5% in each tail. */
#define Z_95 1.959963984540054

sfl_proportion sfl_proportion_of(int64_t errors, int64_t trials)
{
    if (trials <= 0) {
        return (sfl_proportion){NAN, NAN, NAN};
    }
    const double k = (double)errors;
    const double n = (double)trials;
    const double centre = k + Z_95 * Z_95 / 2;
    const double spread = Z_95 * sqrt(k * (n - k) / n + Z_95 * Z_95 / 4);
    return (sfl_proportion){
        .rate = k / n,
        .low = errors == 0 ? 0 : (centre - spread) / (n + Z_95 * Z_95),
        .high = errors == trials ? 1 : (centre + spread) / (n + Z_95 * Z_95),
    };
}

double sfl_snr_needed_db(const double *snr_db, const double *rates, size_t count, double target)
{
    double needed_db = NAN;
    for (size_t i = 1; i < count; i++) {
        const bool falls = rates[i] < rates[i - 1] && rates[i] > 0;
        if (falls && rates[i - 1] >= target && rates[i] <= target) {
            const double share = log(rates[i - 1] / target) / log(rates[i - 1] / rates[i]);
            needed_db = snr_db[i - 1] + share * (snr_db[i] - snr_db[i - 1]);
        } else if (rates[i] > target) {
            needed_db = NAN;
        }
    }
    return needed_db;
}
