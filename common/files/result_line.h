/* One line of a file of results, and how PFGW, LLR and PRST word theirs. */
#pragma once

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

typedef struct {
    line_kind_t kind;
    record_t record; /* not yet checked */
    program_t program;
    bool is_other_base; /* a probable prime to a base other than 3 */
    json_t *json;
} result_line_t;

/* Whether the line is a program's commentary on its work, with no verdict in it. */
bool result_line_is_remark(const char *text);

/* Whether the text is a verdict. If so it fills `line`, and cuts up the text for it. */
bool result_line_read_verdict(result_line_t *line, char *text);
