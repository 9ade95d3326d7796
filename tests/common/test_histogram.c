#include <stdlib.h>

#include "common/histogram.h"
#include "common/memory.h"
#include "common/random.h"
#include "tests/support/unit.h"

#define COUNT 10000

static int ascending(const void *a, const void *b)
{
    const int64_t left = *(const int64_t *)a;
    const int64_t right = *(const int64_t *)b;
    return (left > right) - (left < right);
}

static void quantiles_match_a_sorted_list(void **state)
{
    (void)state;
    static sfl_histogram histogram;
    static int64_t values[COUNT];
    assert_true(isnan(sfl_histogram_quantile_ns(&histogram, 0.5)));

    sfl_random random = sfl_random_stream(3, 0);
    for (int i = 0; i < COUNT; i++) {
        values[i] = (int64_t)exp(25 * sfl_random_uniform(&random));
        sfl_histogram_add(&histogram, values[i]);
    }
    qsort(values, COUNT, sizeof values[0], ascending);

    const double shares[] = {0.001, 0.1, 0.25, 0.5, 0.99, 0.999};
    for (size_t i = 0; i < SFL_LENGTH(shares); i++) {
        const double exact = (double)values[(int)ceil(shares[i] * COUNT) - 1];
        const double binned = sfl_histogram_quantile_ns(&histogram, shares[i]);
        require(binned >= exact && binned <= exact * 1.008, "%g for %g", binned, exact);
    }
    require_near(sfl_histogram_quantile_ns(&histogram, 1), (double)values[COUNT - 1], 0);
}

static void extremes_are_kept(void **state)
{
    (void)state;
    static sfl_histogram histogram;
    sfl_histogram_add(&histogram, -5);
    sfl_histogram_add(&histogram, 1LL << 50);
    require_near(sfl_histogram_quantile_ns(&histogram, 0.5), 0, 0);
    require_near(sfl_histogram_quantile_ns(&histogram, 1), 0x1p50, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_match_a_sorted_list),
        cmocka_unit_test(extremes_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
