/* The fuzz targets on a few thousand seeded mutations of their examples. */
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "tests/fuzz/targets.h"
#include "tests/support/unit.h"

#define INPUTS 1500
#define MOST_EDITS 3
#define ROOM 4096

static const char *const awkward[] = {
    "0",
    "-1",
    "1e999",
    "1e-320",
    "nan",
    "4611686018427387904",
    "99999999999999999999",
    "null",
    "\"",
    "\\",
    "[",
    "{",
    "}",
    ",",
    ":",
    "=",
    "\n",
    ";",
    "\xff",
    "\xef\xbb\xbf",
};

/* Replaces a few bytes with nothing, a random byte, an awkward word, or a piece of the input. */
static size_t mutate(uint8_t *bytes, size_t size, sfl_random *random)
{
    uint8_t insert[64] = {(uint8_t)sfl_random_bits(random)};
    const uint64_t kind = sfl_random_below(random, 4);
    size_t length = kind == 1;
    if (kind == 2) {
        const char *word = awkward[sfl_random_below(random, SFL_LENGTH(awkward))];
        length = strlen(word);
        memcpy(insert, word, length + 1);
    } else if (kind == 3) {
        const size_t from = sfl_random_below(random, size + 1);
        length = sfl_random_below(random, SFL_MIN(size - from, sizeof insert) + 1);
        memcpy(insert, bytes + from, length);
    }
    const size_t at = sfl_random_below(random, size + 1);
    const size_t cut = sfl_random_below(random, SFL_MIN(size - at, 3) + 1);
    memmove(bytes + at + length, bytes + at + cut, size - at - cut);
    memcpy(bytes + at, insert, length);
    return size - cut + length;
}

static void properties_hold(void **state)
{
    const fuzz_target *target = *state;
    for (const char *const *example = target->examples; *example; example++) {
        require(target->run((const uint8_t *)*example, strlen(*example)), "%s", *example);
    }
    int accepted = 0;
    for (uint64_t i = 0; i < INPUTS; i++) {
        sfl_random random = sfl_random_stream(1, i);
        uint8_t bytes[ROOM];
        size_t size = strlen(fuzz_example(target, i));
        memcpy(bytes, fuzz_example(target, i), size + 1);
        for (uint64_t edits = 1 + sfl_random_below(&random, MOST_EDITS); edits > 0; edits--) {
            size = mutate(bytes, size, &random);
        }
        accepted += target->run(bytes, size);
    }
    assert_in_range(accepted, INPUTS / 100, INPUTS - INPUTS / 100);
}

int main(void)
{
    int failures = 0;
    for (const fuzz_target *each = fuzz_targets; each->name; each++) {
        fuzz_target target = *each;
        const struct CMUnitTest tests[] = {{target.name, properties_hold, NULL, NULL, &target}};
        failures += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return failures;
}
