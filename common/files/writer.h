/* Writing candidate and factor files that PFGW, PRST and mtsieve read. Check the stream for errors
 * when you close it. */
#pragma once

#include "common/files/file_bands.h"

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

/* Writes a whole file: a header, and the candidates that are alive. */
void writer_band(FILE *file, writer_format_t format, const band_t *band, uint64_t depth);

/* The same for the bands that come from a file, each in its turn. */
typedef struct {
    FILE *file;
    writer_format_t format;
    uint64_t depth, primes_per_d;
    bool has_many_bands, has_header;
} writer_t;

/* `input` is NULL for a single band. PFGW reads several headers only in ABCD, so that is written,
 * with a warning, for bands that cannot share one. It also warns if the stop rule cannot be kept.
 */
void writer_init(writer_t *writer, FILE *file, writer_format_t format, uint64_t depth,
                 const file_bands_t *input);
void writer_put(writer_t *writer, const band_t *band);

/* Writes the line "p | EXPR" for the candidate at this place. */
void writer_factor(FILE *file, uint64_t p, const range_t *range, size_t row, uint64_t n);
