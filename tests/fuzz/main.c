/* libFuzzer's entry points for the target that FUZZ_TARGET names. */
#include <string.h>

#include "tests/fuzz/targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

/* One input in this many starts afresh from an example, so that no corpus is needed. */
#define FRESH_START 64

static const fuzz_target *chosen(void)
{
    const fuzz_target *target = fuzz_targets;
    while (strcmp(target->name, FUZZ_TARGET) != 0) {
        target++;
    }
    return target;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    chosen()->run(bytes, size);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    if (seed % FRESH_START == 0) {
        const char *example = fuzz_example(chosen(), seed / FRESH_START);
        size = strnlen(example, room);
        memcpy(bytes, example, size);
    }
    return LLVMFuzzerMutate(bytes, size, room);
}
