/* The kernels' names, and which of them this machine can run. Other folders get it from mod.h. */
#pragma once

#include "common/base/err.h"

typedef enum {
    KERNEL_AUTO,
    KERNEL_AVX512,
    KERNEL_AVX2,
    KERNEL_NEON,
    KERNEL_GENERIC,
    KERNEL_GMP,
    KERNEL_COUNT,
} kernel_t;

const char *kernel_name(kernel_t kernel);

/* Whether this build, the processor and the operating system all support the kernel. */
bool kernel_available(kernel_t kernel);

/* What KERNEL_AUTO stands for on this machine. */
kernel_t kernel_best(void);

/* Refuses a name that is unknown, or that is not available here. */
bool kernel_parse(kernel_t *kernel, const char *name, err_t *err);
