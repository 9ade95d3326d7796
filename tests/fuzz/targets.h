/* The parsers that this project wrote, each with the properties that must hold for any input.
 * libFuzzer drives them through main.c, and test_properties.c with seeded mutations. */
#ifndef SFL_TESTS_FUZZ_TARGETS_H
#define SFL_TESTS_FUZZ_TARGETS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    /* Aborts if a property fails. Returns whether the parser accepted the input. */
    bool (*run)(const uint8_t *bytes, size_t size);
    const char *const *examples; /* that it accepts; ends in NULL */
} fuzz_target;

/* Ends in one with no name. */
extern const fuzz_target fuzz_targets[];

/* Any number picks one of them. */
const char *fuzz_example(const fuzz_target *target, uint64_t number);

#endif
