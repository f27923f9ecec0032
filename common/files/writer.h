/* Writing candidate and factor files that PFGW, PRST and mtsieve read. Check the stream for errors
 * when you close it. */
#pragma once

#include "common/number/band.h"

#include <stdio.h>

typedef enum {
    WRITER_ABC,
    WRITER_ABCD,
    WRITER_NEWPGEN,
    WRITER_LIST, /* one expression to a line */
} writer_format_t;

/* In the order of writer_format_t and with NULL last, as the choices of an option. */
extern const char *const writer_format_names[];

/* Refuses NewPGen for what is not k*b^n+-1. Ask before the work, not after. */
bool writer_check(writer_format_t format, const range_t *range, err_t *err);

/* Writes a header and the candidates that are alive. Several bands may follow one another. */
void writer_band(FILE *file, writer_format_t format, const band_t *band, uint64_t depth);

/* The same with the rule that each d is given up after so many primes. Only an ABC file of k*b^n+c
 * can hold that: for any other it warns, and leaves the rule out. */
void writer_band_with_rule(FILE *file, writer_format_t format, const band_t *band, uint64_t depth,
                           uint64_t primes_per_d);

/* Writes the line "p | EXPR" for the candidate (d, n). */
void writer_factor(FILE *file, uint64_t p, const range_t *range, int64_t d, uint64_t n);
