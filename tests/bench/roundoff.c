/* Holds the error model against measured round-off, at the largest number that a length accepts.
 *
 *     roundoff [KERNEL [WORDS...]]
 *
 * Every run makes the same count of words, so that the largest errors can be compared. The last
 * column is that error in the model's deviations: about 6 if the model is right. */
#include "tests/unit/moduli.h"

#include <stdio.h>
#include <stdlib.h>

#define WORDS_PER_RUN 50000000

static void measure(const family_t *family, kernel_t kernel, size_t words, gmp_randstate_t random)
{
    member_t member;
    uint64_t n = member_largest(&member, family, (mod_options_t){.kernel = kernel}, words);
    if (!n)
        return;
    mod_t *mod = member_mod(&member);
    residue_t *x = mod_residue(mod);
    mpz_t value;
    mpz_init(value);
    mpz_urandomm(value, random, mod_modulus(mod));
    mod_set(mod, x, value);
    mpz_urandomb(value, random, WORDS_PER_RUN / words);
    mod_power_steps(mod, x, ENGINE_MAX_MULTIPLIER, value, WORDS_PER_RUN / words, 0);
    mod_stats_t stats = mod_stats(mod);
    printf("%-32s %8zu %9lu %9.2f %7.3f %7lu %7.2f\n", family->name, words, (unsigned long)n,
           (double)member.problem.bits / (double)words, stats.roundoff, (unsigned long)stats.redone,
           stats.roundoff / member.plan.deviation);
    mpz_clear(value);
    mod_free(mod);
}

int main(int argc, char **argv)
{
    static const size_t usual[] = {384, 3584, 18432, 196608};
    kernel_t kernel = KERNEL_AUTO;
    err_t err;
    if (argc > 1 && (!kernel_parse(&kernel, argv[1], &err) || kernel == KERNEL_GMP)) {
        fprintf(stderr, "usage: roundoff [avx512|avx2|neon|generic [WORDS...]]\n");
        return 2;
    }
    gmp_randstate_t random;
    gmp_randinit_default(random);
    printf("%-32s %8s %9s %9s %7s %7s %7s\n", "family", "words", "n", "bits/word", "largest",
           "doubts", "sigmas");
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        for (size_t j = 0; j < (argc > 2 ? (size_t)argc - 2 : COUNT_OF(usual)); j++) {
            size_t words = argc > 2 ? strtoul(argv[j + 2], NULL, 10) : usual[j];
            words = layout_next_length(kernel_ops(kernel), words - 1);
            if (words)
                measure(&families[i], kernel, words, random);
        }
    }
    gmp_randclear(random);
    return 0;
}
