#include "client/sieve/lanes.h"

const lanes_t *lanes_choose(kernel_t kernel, uint64_t max_modulus)
{
    const lanes_t *lanes = &lanes_portable;
    switch (kernel == KERNEL_AUTO ? kernel_best() : kernel) {
#ifdef __x86_64__
    case KERNEL_AVX512:
        lanes = &lanes_avx512;
        break;
    case KERNEL_AVX2:
        lanes = &lanes_avx2;
        break;
#endif
    default:
        break;
    }
    return max_modulus <= lanes->max_modulus ? lanes : &lanes_portable;
}
