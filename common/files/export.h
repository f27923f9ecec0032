/* Writing a part of a snapshot (snapshot.h) in one of the formats that other programs read. */
#pragma once

#include "common/base/text.h"
#include "common/files/record.h"
#include "common/files/writer.h"

/* The first are those of writer_format_t. */
typedef enum {
    EXPORT_LIST = WRITER_LIST,
    EXPORT_TEXT, /* factor lines, and PFGW's result lines */
    EXPORT_CSV,
    EXPORT_JSONL,
} export_format_t;

/* In that order and with NULL last, as the choices of an option. */
extern const char *const export_format_names[];

/* Whether the format can hold records of the kind. RECORD_KINDS stands for all but candidates. */
bool export_can_hold(export_format_t format, record_kind_t kind);

/* For RECORD_CANDIDATE it writes those that remain: with no factor, however small, and no result.
 */
bool export_write(FILE *out, export_format_t format, record_kind_t kind, text_t *snapshot,
                  err_t *err);
