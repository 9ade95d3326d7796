#include "common/cpu.h"

#include <sched.h>
#include <stddef.h>

const char *const sfl_kernels_names[] = {"auto", "plain", "avx2", "avx512", NULL};

static sfl_kernels forced = SFL_KERNELS_AUTO;

sfl_kernels sfl_kernels_best(void)
{
#if SFL_HAVE_X86_KERNELS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2")) {
        const int wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                         __builtin_cpu_supports("avx512vnni");
        return wide ? SFL_KERNELS_AVX512 : SFL_KERNELS_AVX2;
    }
#endif
    return SFL_KERNELS_PLAIN;
}

sfl_kernels sfl_kernels_active(void)
{
    return forced == SFL_KERNELS_AUTO ? sfl_kernels_best() : forced;
}

sfl_status sfl_kernels_force(sfl_kernels kernels, sfl_error *error)
{
    if (kernels > sfl_kernels_best()) {
        return sfl_refuse(error, "--kernels %s: this processor or build goes up to %s; use that",
                          sfl_kernels_names[kernels], sfl_kernels_names[sfl_kernels_best()]);
    }
    forced = kernels;
    return SFL_OK;
}

int sfl_core_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
