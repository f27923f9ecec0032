/* One fact about one number, as imports and exports carry it. */
#pragma once

#include "common/range/range.h"

#include <jansson.h>
#include <stdio.h>

typedef enum {
    RECORD_CANDIDATE,
    RECORD_FACTOR,
    RECORD_RESIDUE, /* of the Fermat test */
    RECORD_PRIME,
    RECORD_KINDS,
} record_kind_t;

extern const char *const record_kind_names[RECORD_KINDS];

/* The texts belong to whoever made the record. Absent fields are 0 or NULL. */
typedef struct {
    record_kind_t kind;
    const char *number;
    uint64_t digits;
    const char *factor;
    const char *res64;
    int64_t base;  /* of res64, where that is not 3 */
    bool verified; /* a residue that has passed its check, or a prime that is confirmed */
    bool proved;   /* a prime, and not just a probable one */
    const char *method;
    int64_t q;
    bool has_place; /* in a range with a form. Imports take it as a hint */
    int64_t d;
    uint64_t n;
    int64_t m, b; /* each only if the range has several; b is its base */
} record_t;

void record_set_place(record_t *record, const range_t *range, size_t row, uint64_t n);

/* The row of the record's place, or -1 if the range has no such place. */
ptrdiff_t record_find_row(const record_t *record, const range_t *range);

/* RECORD_KINDS if the object's "type" is none of the above. */
record_kind_t record_kind_of(const json_t *json);

/* The record's texts point into `json`. */
bool record_from_json(record_t *record, const json_t *json, err_t *err);

/* Each writes one line. The last writes a factor file's line, or else PFGW's. */
void record_put_json(FILE *file, const record_t *record);
void record_put_text(FILE *file, const record_t *record);

/* The columns that a CSV file has after those of the first release. */
typedef struct {
    bool m, b, base;
} csv_columns_t;

/* The first line, whose names are those of the JSON fields; and any other. */
void record_put_csv_header(FILE *file, csv_columns_t columns);
void record_put_csv(FILE *file, const record_t *record, csv_columns_t columns);

/* Writes any JSON as one line, and releases it. */
void record_put_line(FILE *file, json_t *json);

/* What a record is about. It is evaluated only if it has no terms. */
typedef struct {
    bool is_sparse;
    sparse_t sparse; /* perhaps with a divisor. Unless is_sparse, a copy of the number's */
    number_t number; /* unless is_sparse */
    char text[SPARSE_TEXT_SIZE];
    char *factor;
    char res64[17];
} subject_t;

void subject_init(subject_t *subject);
void subject_clear(subject_t *subject);

/* Reads the record's number, and checks its factor or the shape of its residue. The record then has
 * its digits, the canonical text and a decimal factor, which last until the next call. */
bool record_check(record_t *record, subject_t *subject, err_t *err);
