#include "common/files/candidates.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/files/grid.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Spreadsheets put the last two between columns. */
#define SEPARATORS " \t,;"

struct candidates {
    text_t *text;
    format_t format;
    header_t header;
    candidate_row_t row;
    bool has_row;
    bool has_begun; /* a header or a number has been read */
    bool has_surplus;
    int titles;

    uint64_t depth;        /* the least of all headers */
    uint64_t header_depth; /* of the latest header that gave one */
    bool has_depth;

    char *joined;                        /* a list's lines that ended in a backslash */
    int64_t running[HEADER_MAX_COLUMNS]; /* ABCD */
    char decimals[HEADER_MAX_COLUMNS][FIELDS_INTEGER_SIZE];
    abc2_grid_t grid; /* ABC2 */
    bool in_grid;
};

candidates_t *candidates_open(text_t *text)
{
    if (!text)
        return NULL;
    candidates_t *file = mem_alloc(1, sizeof *file);
    char template[] = "$a";
    err_t unused;
    header_set_templates(&file->header, template, &unused);
    file->row.header = &file->header;
    file->text = text;
    return file;
}

void candidates_close(candidates_t *file)
{
    if (!file)
        return;
    text_close(file->text);
    header_clear(&file->header);
    grid_clear(&file->grid);
    free(file->joined);
    free(file);
}

/* Splits a row into the header's columns. Like PFGW it ignores any more, unless the row may as well
 * be one number with commas in it. */
static bool split_row(candidates_t *file, char *line, char **fields, err_t *err)
{
    int needed = file->header.columns;
    bool has_comma = strchr(line, ',');
    int count = fields_split(line, SEPARATORS, fields, needed + 1);
    if (count < needed || (count > needed && has_comma))
        return err_set(err, ERR_INPUT, "too %s columns: the header needs %d",
                       count < needed ? "few" : "many", needed);
    if (count > needed && !file->has_surplus)
        text_notice(file->text, "ignoring what follows column %d, here and below", needed);
    file->has_surplus |= count > needed;
    file->has_row = true;
    return true;
}

static bool add_deltas(candidates_t *file, char **fields, err_t *err)
{
    for (int i = 0; i < file->header.columns; i++) {
        int64_t delta;
        if (!fields_integer(&delta, fields[i], err))
            return false;
        if (__builtin_add_overflow(file->running[i], delta, &file->running[i]))
            return err_set(err, ERR_INPUT, "the delta %" PRId64 " overflows 64 bits", delta);
        file->row.values[i] = fields_format(file->decimals[i], file->running[i]);
    }
    return true;
}

/* The values in brackets are the first row. */
static bool read_abcd_header(candidates_t *file, char *text, err_t *err)
{
    char *open = strrchr(text, '['), *close = open ? strchr(open, ']') : NULL;
    if (!close || close[1])
        return err_set(err, ERR_INPUT, "an ABCD header ends with its first values, as in [103]");
    *open = *close = '\0';
    if (!header_set_templates(&file->header, text, err))
        return false;
    char *fields[HEADER_MAX_COLUMNS + 1];
    memset(file->running, 0, sizeof file->running);
    return split_row(file, open + 1, fields, err) && add_deltas(file, fields, err);
}

static bool read_pmin(candidates_t *file, const char *line, err_t *err)
{
    const char *value = strchr(line, '=') + 1;
    header_clear(&file->header);
    return value_parse_count(&file->header_depth, value + strspn(value, " \t"), err);
}

static bool check_grid(const candidates_t *file, err_t *err)
{
    if (file->format != FORMAT_ABC2 || grid_is_complete(&file->grid, file->header.columns))
        return true;
    int missing = 'a' + __builtin_ctz(~file->grid.given);
    return err_set(err, ERR_INPUT, "$%c has no line such as '%c: from 1 to 100'", missing, missing);
}

/* Sieves may give the depth on the first of their ABCD blocks only. */
static bool read_header(candidates_t *file, format_t format, char *line, const char *comment,
                        err_t *err)
{
    if (!check_grid(file, err))
        return false;
    if (format != FORMAT_ABCD || file->format != FORMAT_ABCD)
        file->header_depth = 0;
    file->format = format;
    grid_clear(&file->grid);

    bool ok = format == FORMAT_ABCD ? read_abcd_header(file, line + 4, err)
              : format == FORMAT_NEWPGEN
                  ? header_set_newpgen(&file->header, &file->header_depth, line, err)
              : format == FORMAT_SRSIEVE
                  ? read_pmin(file, line, err)
                  : header_set_templates(&file->header, line + (format == FORMAT_ABC ? 3 : 4), err);
    return ok && header_read_comment(&file->header, &file->header_depth, comment, err);
}

/* PFGW joins a line that ends in a backslash to the next. */
static bool read_expression(candidates_t *file, char *line, err_t *err)
{
    size_t length = strlen(line), size;
    if (line[length - 1] == '\\') {
        FILE *joined = mem_stream(&file->joined, &size);
        bool ok = true, goes_on = true;
        for (size_t total = 0; ok && goes_on && line; total += length) {
            fields_cut_comment(line);
            length = strlen(line);
            goes_on = length > 0 && line[length - 1] == '\\';
            fwrite(line, 1, length - goes_on, joined);
            ok = total + length <= TEXT_MAX_LINE
                     ? !goes_on || text_next(file->text, &line, err)
                     : err_set(err, ERR_INPUT, "the joined lines pass %u MB", TEXT_MAX_LINE >> 20);
        }
        fclose(joined);
        if (!ok || goes_on)
            return ok && err_set(err, ERR_INPUT, "the file ends after a backslash");
        line = file->joined;
    }
    file->row.values[0] = line;
    file->has_row = true;
    return true;
}

static bool read_values(candidates_t *file, char *line, err_t *err)
{
    char *fields[HEADER_MAX_COLUMNS + 1];
    if (!split_row(file, line, fields, err))
        return false;
    if (file->format == FORMAT_ABCD)
        return add_deltas(file, fields, err);
    for (int i = 0; i < file->header.columns; i++) {
        bool is_decimal = fields[i][strspn(fields[i], "0123456789")] == '\0';
        /* ABC's values may be any text, but 20.0 would be pasted in as 20*0. */
        if (file->format == FORMAT_ABC ? strchr(fields[i], '.') != NULL : !is_decimal)
            return err_set(err, ERR_INPUT, "'%.40s' is not a whole number", fields[i]);
        file->row.values[i] = fields[i];
    }
    return true;
}

static bool read_body(candidates_t *file, char *line, err_t *err)
{
    switch (file->format) {
    case FORMAT_LIST:
        return read_expression(file, line, err);
    case FORMAT_ABC2:
        if (!grid_add(&file->grid, line, file->header.columns, err))
            return false;
        file->in_grid = grid_is_complete(&file->grid, file->header.columns);
        return true;
    case FORMAT_SRSIEVE:
        if (strpbrk(line, "nN"))
            return header_set_sequence(&file->header, line, err);
        if (file->header.count == 0)
            return err_set(err, ERR_INPUT, "expected a sequence such as 3*2^n-1");
        return read_values(file, line, err);
    default:
        return read_values(file, line, err);
    }
}

/* PFGW follows some of the numbers in its log with a line such as "- Twin -". */
static bool is_remark(const char *line)
{
    return line[0] == '-' && line[strlen(line) - 1] == '-' && fields_is_prose(line);
}

static bool read_line(candidates_t *file, char *line, err_t *err)
{
    const char *comment = fields_cut_comment(line);
    if (line[strspn(line, SEPARATORS)] == '\0')
        return true;
    format_t format = header_format(line);
    bool may_be_title = !file->has_begun && file->titles < FIELDS_MAX_TITLES;
    if (format == FORMAT_LIST && may_be_title && fields_is_prose(line)) {
        text_notice(file->text, "skipped a title line: %.60s", line);
        file->titles++;
        return true;
    }
    if (file->format == FORMAT_LIST && is_remark(line)) {
        text_notice(file->text, "skipped a remark: %.60s", line);
        return true;
    }
    file->has_begun = true;
    bool ok = format == FORMAT_LIST ? read_body(file, line, err)
                                    : read_header(file, format, line, comment, err);
    if (ok)
        text_notice_if_cut(file->text);
    return ok;
}

static bool finish(const candidates_t *file, err_t *err)
{
    if (file->titles > 0 && !file->has_begun)
        return err_set(err, ERR_INPUT, "there are words here, but no header and no number");
    if (!file->has_begun)
        text_notice(file->text, "the file has no candidates");
    return check_grid(file, err);
}

bool candidates_next(candidates_t *file, const candidate_row_t **row, err_t *err)
{
    *row = NULL;
    file->has_row = false;
    free(file->joined);
    file->joined = NULL;
    while (!file->has_row) {
        if (file->in_grid) {
            file->in_grid = grid_next(&file->grid, file->header.columns, file->row.values);
            file->has_row = file->in_grid;
            continue;
        }
        char *line;
        if (!text_next(file->text, &line, err))
            return false;
        if (!line)
            return finish(file, err) || text_blame(file->text, err);
        if (!read_line(file, line, err))
            return text_blame(file->text, err);
    }
    if (!file->has_depth || file->header_depth < file->depth)
        file->depth = file->header_depth;
    file->has_depth = true;
    *row = &file->row;
    return true;
}

char *candidates_expression(const candidate_row_t *row, size_t template_index)
{
    assert(template_index < row->header->count);
    return header_paste(row->header->templates[template_index], row->values);
}

uint64_t candidates_depth(const candidates_t *file)
{
    return file->has_depth ? file->depth : file->header_depth;
}

text_t *candidates_text(const candidates_t *file)
{
    return file->text;
}
