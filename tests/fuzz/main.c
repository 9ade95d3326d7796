/* libFuzzer's entry points. The program fuzz_NAME runs the target NAME. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

/* One input in this many starts afresh from an example, so that no corpus is needed. */
#define FRESH_START 64

static const fuzz_target *chosen(void)
{
    for (const fuzz_target *target = fuzz_targets; target->name; target++) {
        if (strstr(program_invocation_short_name, target->name)) {
            return target;
        }
    }
    abort();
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
