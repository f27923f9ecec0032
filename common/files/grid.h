/* The rows of an ABC2 file: every combination of its variables' values, the first varying fastest
 * as in PFGW. For this folder only. */
#pragma once

#include "common/files/fields.h"
#include "common/files/header.h"

typedef struct {
    int64_t from, to, step; /* for a set, places in it */
    bool primes_only;
    char *set_text; /* holds the members */
    char **set;
    int64_t value;
    char text[FIELDS_INTEGER_SIZE];
} variable_t;

_Static_assert(HEADER_MAX_COLUMNS < 32, "`given` has a bit for each variable");

/* All zeros is a grid with no variables. */
typedef struct {
    variable_t variables[HEADER_MAX_COLUMNS];
    uint32_t given; /* a bit for each variable */
    bool started;
} abc2_grid_t;

void grid_clear(abc2_grid_t *grid);

/* Reads a line such as "a: from 1 to 500", and may change it. */
bool grid_add(abc2_grid_t *grid, char *line, int columns, err_t *err);

/* Whether each of the first `columns` variables has its line. */
bool grid_is_complete(const abc2_grid_t *grid, int columns);

/* Gives the next row of a complete grid, or returns false at its end. */
bool grid_next(abc2_grid_t *grid, int columns, const char **values);
