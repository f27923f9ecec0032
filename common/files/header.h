/* The header lines of candidate files. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>

#define HEADER_MAX_COLUMNS 26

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
    char *range; /* that its comment names, as in --form wing --n 1..99 --a 1; or NULL */
} header_t;

typedef enum {
    FORMAT_LIST,
    FORMAT_ABC,
    FORMAT_ABCD,
    FORMAT_ABC2,
    FORMAT_NEWPGEN,
    FORMAT_SRSIEVE,
} format_t;

/* The format that a line begins; FORMAT_LIST for any line that is not a header. */
format_t header_format(const char *line);

void header_clear(header_t *header);

/* Each call replaces the header, and may change its text. */

/* Templates joined by & and |. */
bool header_set_templates(header_t *header, char *text, err_t *err);

/* depth:mode:chain-length:base[:mask] */
bool header_set_newpgen(header_t *header, uint64_t *depth, char *text, err_t *err);

/* One of srsieve's sequences, such as 3*2^n-1. */
bool header_set_sequence(header_t *header, const char *text, err_t *err);

/* Adds what a header's comment says. Leaves `depth` alone if it gives none. */
bool header_read_comment(header_t *header, uint64_t *depth, const char *comment, err_t *err);

/* The template with `values` pasted in for its variables. Free it. */
char *header_paste(const char *template, const char *const *values);
