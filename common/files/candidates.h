/* Reading candidate files: plain lists, ABC, ABCD, ABC2, NewPGen and srsieve's own format, which
 * are told apart by their content. It streams. Every error names the file and the line. */
#pragma once

#include "common/base/text.h"

/* An ABC2 file of more rows than this is refused. */
#define CANDIDATES_MAX_COMBINATIONS 4e9

#define CANDIDATES_MAX_COLUMNS 26

/* {number_primes,$a,1} or {number_comps,$a,1} */
typedef struct {
    uint64_t limit; /* 0 when there is none */
    int column;
    bool counts_primes;
} stop_rule_t;

/* What the rows under one header share. A plain list has the one template "$a". */
typedef struct {
    uint64_t serial;  /* changes with each header */
    char **templates; /* in plain ASCII, with variables from $a to $z */
    char *joints;     /* '&' or '|' before each template; the first is '|' */
    size_t count;
    int columns;
    stop_rule_t stop;
} header_t;

typedef struct {
    const header_t *header;
    const char *values[CANDIDATES_MAX_COLUMNS];
} candidate_row_t;

typedef struct candidates candidates_t;

/* Takes over `text`. If that is NULL, as from a failed text_open, so is the result. */
candidates_t *candidates_open(text_t *text);

/* Accepts NULL. */
void candidates_close(candidates_t *file);

/* Leaves out the notices of titles and cut lines, for a file that is read twice. */
void candidates_keep_quiet(candidates_t *file);

/* Sets *row to the next row, or to NULL at the end. It lasts until the next call. */
bool candidates_next(candidates_t *file, const candidate_row_t **row, err_t *err);

/* The row's values pasted into one of its templates. Free it. */
char *candidates_expression(const candidate_row_t *row, size_t template_index);

/* The depth to which all the rows so far are said to be sieved, or 0. */
uint64_t candidates_depth(const candidates_t *file);

/* For blaming the latest row. */
const text_t *candidates_text(const candidates_t *file);
