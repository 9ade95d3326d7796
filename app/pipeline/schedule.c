#include "app/pipeline/schedule.h"

#include <endian.h>
#include <string.h>

#include "common/random.h"
#include "common/sweep.h"

#define LOWEST_LEVEL_DB (-100)

static sfl_status read_levels(sfl_schedule *schedule, const char *levels, sfl_error *error)
{
    size_t count;
    if (sfl_sweep_parse(levels, "dB", schedule->levels_db, SFL_MAX_LEVELS, &count, error) !=
        SFL_OK) {
        return sfl_refuse(error, "--tx-levels %s: %s", levels, error->message);
    }
    for (size_t i = 0; i < count; i++) {
        if (schedule->levels_db[i] > 0 || schedule->levels_db[i] < LOWEST_LEVEL_DB) {
            return sfl_refuse(error,
                              "--tx-levels %s: levels run from 0 down to %d dB, as in 0:-2:-20; "
                              "raise --tx-gain for more power",
                              levels, LOWEST_LEVEL_DB);
        }
    }
    schedule->level_count = (int)count;
    return SFL_OK;
}

sfl_status sfl_schedule_init(sfl_schedule *schedule, const sfl_phy *phy, const char *levels,
                             sfl_error *error)
{
    *schedule = (sfl_schedule){.code_count = sfl_phy_listed_count(phy), .level_count = 1};
    for (int i = 0; i < schedule->code_count; i++) {
        schedule->codes[i] = sfl_phy_listed_code(phy, i);
    }
    return levels ? read_levels(schedule, levels, error) : SFL_OK;
}

int sfl_schedule_code(const sfl_schedule *schedule, uint32_t sequence)
{
    return schedule->codes[sequence % schedule->code_count];
}

int sfl_schedule_level(const sfl_schedule *schedule, uint32_t sequence)
{
    return (int)(sequence / schedule->code_count % schedule->level_count);
}

void sfl_test_pattern(uint32_t sequence, uint8_t *payload, int bytes)
{
    sfl_random random = sfl_random_stream(0, sequence);
    int at = 0;
    for (; at + 8 <= bytes; at += 8) {
        const uint64_t word = htole64(sfl_random_bits(&random));
        memcpy(payload + at, &word, 8);
    }
    const uint64_t last = htole64(sfl_random_bits(&random));
    memcpy(payload + at, &last, bytes - at);
}

int sfl_test_pattern_errors(uint32_t sequence, const uint8_t *payload, int bytes)
{
    uint8_t pattern[SFL_MAX_PAYLOAD];
    sfl_test_pattern(sequence, pattern, bytes);
    if (memcmp(pattern, payload, bytes) == 0) {
        return 0;
    }
    int errors = 0;
    for (int at = 0; at < bytes; at++) {
        errors += __builtin_popcount(pattern[at] ^ payload[at]);
    }
    return errors;
}
