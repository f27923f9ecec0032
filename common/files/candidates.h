/* Reading candidate files: plain lists, ABC, ABCD, ABC2, NewPGen and srsieve's own format, which
 * are told apart by their content. It streams. Every error names the file and the line. */
#pragma once

#include "common/base/text.h"
#include "common/files/header.h"

typedef struct {
    const header_t *header;
    const char *values[HEADER_MAX_COLUMNS];
} candidate_row_t;

typedef struct candidates candidates_t;

/* Takes over `text`. If that is NULL, as from a failed text_open, so is the result. */
candidates_t *candidates_open(text_t *text);

/* Accepts NULL. */
void candidates_close(candidates_t *file);

/* Sets *row to the next row, or to NULL at the end. It lasts until the next call. */
bool candidates_next(candidates_t *file, const candidate_row_t **row, err_t *err);

/* The row's values pasted into one of its templates. Free it. */
char *candidates_expression(const candidate_row_t *row, size_t template_index);

/* The depth to which all the rows so far are said to be sieved, or 0. */
uint64_t candidates_depth(const candidates_t *file);

/* For blaming the latest row, or for text_keep_quiet. */
text_t *candidates_text(const candidates_t *file);
