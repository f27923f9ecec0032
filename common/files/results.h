/* Reading factor files, the result lines of PFGW, LLR and PRST, and our own CSV and JSON Lines.
 * Each line is recognised by itself, so files may be joined. Every error names the file and the
 * line. */
#pragma once

#include "common/base/text.h"
#include "common/files/result_line.h"

/* Starts as all zeros but for `text`, which the caller closes. */
typedef struct {
    text_t *text;
    result_line_t line;
    json_t *columns; /* the names in a CSV file's header */
    char separator;
    int titles;
    bool has_begun;
    uint64_t remarks; /* lines of a program's commentary, which hold no result */
} results_t;

void results_clear(results_t *results);

/* Reads results->line, which lasts until the next is read. */
bool results_next(results_t *results, err_t *err);
