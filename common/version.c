#include "common/version.h"

#include "common/number/primes.h"
#include "common/primality/aprcl.h"

#include <gmp.h>
#include <jansson.h>
#include <sodium.h>
#include <stdio.h>
#include <uv.h>

void version_print(const char *program)
{
    printf("%s %s\n", program, CURIO_VERSION);
    printf("GMP %s\n", gmp_version);
    primes_print_source();
    aprcl_print_source();
    printf("libuv %s\n", uv_version_string());
    printf("jansson %s\n", jansson_version_str());
    printf("libsodium %s\n", sodium_version_string());
}
