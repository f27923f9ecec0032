/* A whole range in JSON Lines: how it is laid out, and then its records (record.h).
 *
 *     {"type":"range","version":1,"range":"--form riesel ...","sieved_to":4096,"verify":"proof"}
 *     {"type":"mask","n_lo":3,"n_hi":2000}               only the rows of a file are candidates
 *     {"type":"bits","offset":0,"base64":"..."}          some bytes of that mask, as in band.h
 *     {"type":"band","n_lo":3,"n_hi":900,"sieved_to":1000000}
 *     ...
 *     {"type":"end"}
 *
 * A list of numbers has no "range" in its first line, and a candidate record for each member.
 *
 * Version 2 adds the ranges and numbers that the first release cannot read, and "m" and "b" in
 * their records. Any other range is still written as version 1. */
#pragma once

#include "common/files/record.h"
#include "common/range/band.h"

#define SNAPSHOT_VERSION 2

/* Places. It is 64 MB, which one sequence in base^n never passes. */
#define SNAPSHOT_MAX_MASK (UINT64_C(1) << 29)

typedef struct {
    uint64_t n_lo, n_hi, sieved_to;
} snapshot_band_t;

/* All zeros is a snapshot of which nothing has been read. */
typedef struct {
    json_t *settings; /* the first line */
    int64_t version;
    bool has_form;
    range_t range;
    uint64_t sieved_to;
    bool has_mask;
    band_t mask;
    snapshot_band_t *bands; /* by rising n */
    size_t band_count;
    bool has_ended;
} snapshot_t;

void snapshot_clear(snapshot_t *snapshot);

/* Takes in a line that is no record. Unknown fields are ignored, but an unknown type is refused: a
 * new one needs a new version. */
bool snapshot_read(snapshot_t *snapshot, json_t *line, err_t *err);

/* Refuses a snapshot that has begun and not ended. */
bool snapshot_check_end(const snapshot_t *snapshot, err_t *err);

/* The first line. It adds the type and the version to `settings`, and releases them. `is_released`
 * is whether the first release can read the range and its numbers. */
void snapshot_put_range(FILE *file, json_t *settings, bool is_released);
void snapshot_put_mask(FILE *file, const band_t *mask);
void snapshot_put_band(FILE *file, const snapshot_band_t *band);
void snapshot_put_end(FILE *file);
