/* Which vector kernels run. An object picks its kernels when it is created. */
#ifndef SFL_COMMON_CPU_H
#define SFL_COMMON_CPU_H

#include "common/status.h"

typedef enum {
    SFL_KERNELS_AUTO,   /* the best that the processor has */
    SFL_KERNELS_PLAIN,  /* portable C */
    SFL_KERNELS_AVX2,   /* with FMA and BMI2 */
    SFL_KERNELS_AVX512, /* F, BW, DQ, VL and VNNI */
} sfl_kernels;

/* In the order of the enum, then NULL. */
extern const char *const sfl_kernels_names[];

sfl_kernels sfl_kernels_best(void);

/* The set in force; never AUTO. */
sfl_kernels sfl_kernels_active(void);

/* For objects created from now on. Refuses a set that the processor or the build lacks. */
sfl_status sfl_kernels_force(sfl_kernels kernels, sfl_error *error);

/* The cores that this process may run on. */
int sfl_core_count(void);

/* name_plain, name_avx2 or name_avx512: functions, or tables of them. */
#if SFL_HAVE_X86_KERNELS
#define SFL_PICK_KERNEL(name)                                                                      \
    (sfl_kernels_active() == SFL_KERNELS_AVX512 ? &name##_avx512                                   \
     : sfl_kernels_active() == SFL_KERNELS_AVX2 ? &name##_avx2                                     \
                                                : &name##_plain)
#else
#define SFL_PICK_KERNEL(name) (&name##_plain)
#endif

#endif
