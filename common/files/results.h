/* Reading factor files, the result lines of PFGW, LLR and PRST, and our own CSV and JSON Lines.
 * Each line is recognised by itself, so files may be joined. Every error names the file and the
 * line. */
#pragma once

#include "common/base/text.h"
#include "common/files/record.h"

typedef enum {
    LINE_END,
    LINE_RECORD,
    LINE_UNUSABLE, /* says "composite", with no factor and no residue that could be like ours */
    LINE_LAYOUT,   /* JSON that is no record: see snapshot.h */
} line_kind_t;

/* Only our own lines say which test a residue is from. Those of the others may be of any base. */
typedef enum {
    PROGRAM_CURIO,
    PROGRAM_PFGW,
    PROGRAM_LLR,
    PROGRAM_PRST,
    PROGRAM_COUNT,
} program_t;

/* It lasts until the next is read. */
typedef struct {
    line_kind_t kind;
    record_t record; /* not yet checked */
    program_t program;
    bool is_other_base; /* a probable prime to a base other than 3 */
    json_t *json;
} result_line_t;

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

/* Reads results->line. */
bool results_next(results_t *results, err_t *err);
