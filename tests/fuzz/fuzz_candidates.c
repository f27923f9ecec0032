/* Candidate files, in any encoding. A file that is sorted into bands keeps all of its numbers. */
#include "common/files/file_bands.h"
#include "tests/unit/memory_text.h"

#include <stdlib.h>

/* A few bytes of ABC2 can stand for billions of rows. */
#define MOST_NUMBERS 64
#define MOST_DIGITS 10000

/* Numbers are told apart by their remainders. */
static const uint64_t P = 2305843009213693951;

typedef struct {
    uint64_t remainders[MOST_NUMBERS];
    bool found[MOST_NUMBERS];
    size_t count;
} numbers_t;

static bool add_row(numbers_t *all, const candidate_row_t *row)
{
    bool ok = true;
    for (size_t i = 0; ok && i < row->header->count; i++) {
        char *expression = candidates_expression(row, i);
        number_t number;
        err_t err;
        number_init(&number);
        ok = all->count < MOST_NUMBERS && number_is_quick(expression) &&
             number_parse(&number, expression, &err) && number.digits < MOST_DIGITS;
        if (ok)
            all->remainders[all->count++] = mpz_fdiv_ui(number.value, P);
        number_clear(&number);
        free(expression);
    }
    return ok;
}

static void look_in_band(numbers_t *all, const band_t *band)
{
    for (uint64_t at = band_next(band, 0); at < band->size; at = band_next(band, at + 1)) {
        candidate_t number;
        band_candidate(&number, band, at);
        bool is_known = false;
        for (size_t i = 0; i < all->count; i++) {
            if (candidate_mod(&number, P) == all->remainders[i])
                is_known = all->found[i] = true;
        }
        if (!is_known)
            abort();
    }
}

static void check_bands(numbers_t *all, const file_bands_t *bands)
{
    for (size_t i = 0; i < file_bands_count(bands); i++) {
        band_t band;
        file_bands_build(&band, bands, i);
        look_in_band(all, &band);
        band_clear(&band);
    }
    for (size_t i = 0; i < all->count; i++) {
        if (!all->found[i])
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    numbers_t all = {0};
    const candidate_row_t *row = NULL;
    err_t err;
    candidates_t *file = candidates_open(text_open_memory("fuzz", data, size));
    while (candidates_next(file, &row, &err) && row && add_row(&all, row))
        continue;
    candidates_close(file);
    if (row)
        return 0;

    file = candidates_open(text_open_memory("fuzz", data, size));
    file_bands_t *bands = file_bands_read(file, NULL, &err);
    if (bands)
        check_bands(&all, bands);
    else if (err.kind != ERR_INPUT)
        abort();
    file_bands_free(bands);
    candidates_close(file);
    return 0;
}
