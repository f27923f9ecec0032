#include "common/files/batch.h"

#include "common/files/bookmark.h"
#include "common/files/candidates.h"
#include "common/files/table.h"
#include "common/number/number.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const batch_t *batch;
    candidates_t *file;
    bookmark_t bookmark;
    uint64_t serial; /* of the header that `counts` is for */
    table_t counts;  /* what each value of the stop rule's variable has given */
} run_t;

static bool has_only_decimals(const candidate_row_t *row)
{
    for (int i = 0; i < row->header->columns; i++) {
        const char *digits = row->values[i] + (strchr("+-", row->values[i][0]) != NULL);
        if (!*digits || digits[strspn(digits, "0123456789")])
            return false;
    }
    return true;
}

static bool check_row(const candidate_row_t *row, err_t *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < row->header->count; i++) {
        char *expression = candidates_expression(row, i);
        ok = number_check(expression, err);
        free(expression);
    }
    return ok;
}

/* A row of decimals no longer than those that have passed is not parsed, which keeps this quick. */
static bool check_file(const char *path, err_t *err)
{
    candidates_t *file = candidates_open(text_open(path, err));
    if (!file)
        return false;
    candidates_keep_quiet(file);
    const candidate_row_t *row;
    uint64_t serial = 0, line = 0;
    size_t passed = 0;
    bool ok;
    while ((ok = candidates_next(file, &row, err)) && row) {
        const text_t *text = candidates_text(file);
        if (text_line_number(text) == line)
            break; /* the rest are ABC2 combinations, with no lines to check */
        size_t length = 0;
        for (int i = 0; i < row->header->columns; i++)
            length += strlen(row->values[i]);
        bool is_routine =
            row->header->serial == serial && length <= passed && has_only_decimals(row);
        if (!is_routine && !(ok = check_row(row, err) || text_blame(text, err)))
            break;
        passed = row->header->serial != serial || length > passed ? length : passed;
        serial = row->header->serial;
        line = text_line_number(text);
    }
    candidates_close(file);
    return ok;
}

static bool test_expression(run_t *run, const char *expression, bool *is_prime, err_t *err)
{
    if (bookmark_follow(&run->bookmark, expression, is_prime))
        return true;
    if (!run->batch->test(run->batch->context, expression, is_prime, err))
        return err->kind == ERR_INPUT && text_blame(candidates_text(run->file), err);
    return bookmark_add(&run->bookmark, expression, *is_prime, err);
}

/* NULL without a stop rule. */
static uint64_t *count_of(run_t *run, const candidate_row_t *row)
{
    const stop_rule_t *stop = &row->header->stop;
    if (row->header->serial != run->serial)
        table_clear(&run->counts);
    run->serial = row->header->serial;
    return stop->limit ? table_get(&run->counts, row->values[stop->column], sizeof(uint64_t), NULL)
                       : NULL;
}

static bool test_row(run_t *run, const candidate_row_t *row, err_t *err)
{
    const header_t *header = row->header;
    uint64_t *count = count_of(run, row);
    if (count && *count >= header->stop.limit)
        return true;
    bool ok = true, is_prime = false, row_is_prime = false;
    for (size_t i = 0; ok && i < header->count; i++) {
        if (header->joints[i] == '|' || is_prime) {
            char *expression = candidates_expression(row, i);
            ok = test_expression(run, expression, &is_prime, err);
            free(expression);
        }
        /* A row counts as prime when a whole chain of & is. */
        row_is_prime |= is_prime && header->joints[i + 1] != '&';
    }
    if (count && row_is_prime == header->stop.counts_primes)
        ++*count;
    return ok;
}

bool batch_run(const batch_t *batch, err_t *err)
{
    bool is_regular = strcmp(batch->path, "-") != 0 && os_status(batch->path).is_regular;
    if (is_regular && !check_file(batch->path, err))
        return false;
    run_t run = {.batch = batch, .file = candidates_open(text_open(batch->path, err))};
    bool ok = run.file && (!is_regular || !batch->dir ||
                           bookmark_open(&run.bookmark, batch->dir, batch->path, batch->job, err));
    const candidate_row_t *row;
    while (ok && (ok = candidates_next(run.file, &row, err)) && row)
        ok = test_row(&run, row, err);
    bookmark_close(&run.bookmark, ok);
    table_clear(&run.counts);
    candidates_close(run.file);
    return ok;
}
