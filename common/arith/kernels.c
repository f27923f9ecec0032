#include "common/arith/kernels.h"

#include "common/arith/kernel.h"

#include <string.h>

static const char *const names[KERNEL_COUNT] = {
    [KERNEL_AUTO] = "auto", [KERNEL_AVX512] = "avx512",   [KERNEL_AVX2] = "avx2",
    [KERNEL_NEON] = "neon", [KERNEL_GENERIC] = "generic", [KERNEL_GMP] = "gmp",
};

const char *kernel_name(kernel_t kernel)
{
    return names[kernel];
}

/* __builtin_cpu_supports also asks XGETBV whether the operating system saves the wide registers. */
static const kernel_ops_t *supported_ops(kernel_t kernel)
{
#if defined(__x86_64__)
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (kernel == KERNEL_AVX512 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return &kernel_avx512;
    if (kernel == KERNEL_AVX2 && avx2)
        return &kernel_avx2;
#elif defined(__aarch64__)
    if (kernel == KERNEL_NEON)
        return &kernel_neon;
#endif
    return kernel == KERNEL_GENERIC ? &kernel_generic : NULL;
}

const kernel_ops_t *kernel_ops(kernel_t kernel)
{
    return supported_ops(kernel == KERNEL_AUTO ? kernel_best() : kernel);
}

bool kernel_available(kernel_t kernel)
{
    return kernel == KERNEL_GMP || kernel_ops(kernel);
}

kernel_t kernel_best(void)
{
    kernel_t kernel = KERNEL_AVX512;
    while (!supported_ops(kernel))
        kernel++;
    return kernel;
}

bool kernel_parse(kernel_t *kernel, const char *name, err_t *err)
{
    for (kernel_t each = KERNEL_AUTO; each < KERNEL_COUNT; each++) {
        if (strcmp(name, names[each]) != 0)
            continue;
        if (!kernel_available(each))
            return err_set(err, ERR_INPUT, "this machine cannot run the %s kernel; its best is %s",
                           name, names[kernel_best()]);
        *kernel = each;
        return true;
    }
    return err_set(err, ERR_INPUT,
                   "unknown kernel '%s': choose auto, avx512, avx2, neon, generic or gmp", name);
}
