#include "common/files/file_test.h"

#include "common/files/bookmark.h"
#include "common/files/candidates.h"
#include "common/files/table.h"
#include "common/number/number.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const file_test_t *config;
    candidates_t *file;
    bookmark_t bookmark;
    uint64_t serial; /* of the header that `counts` is for */
    table_t counts;  /* what each value of the stop rule's variable has given */
} tester_t;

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
    text_keep_quiet(candidates_text(file));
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

static bool test_expression(tester_t *tester, const char *expression, bool *is_prime, err_t *err)
{
    if (bookmark_follow(&tester->bookmark, expression, is_prime))
        return true;
    if (!tester->config->test(tester->config->context, expression, is_prime, err))
        return err->kind == ERR_INPUT && text_blame(candidates_text(tester->file), err);
    return bookmark_add(&tester->bookmark, expression, *is_prime, err);
}

/* NULL without a stop rule. */
static uint64_t *count_of(tester_t *tester, const candidate_row_t *row)
{
    const stop_rule_t *stop = &row->header->stop;
    if (row->header->serial != tester->serial)
        table_clear(&tester->counts);
    tester->serial = row->header->serial;
    return stop->limit
               ? table_get(&tester->counts, row->values[stop->column], sizeof(uint64_t), NULL)
               : NULL;
}

static bool test_row(tester_t *tester, const candidate_row_t *row, err_t *err)
{
    const header_t *header = row->header;
    uint64_t *count = count_of(tester, row);
    if (count && *count >= header->stop.limit)
        return true;
    bool ok = true, is_prime = false, row_is_prime = false;
    for (size_t i = 0; ok && i < header->count; i++) {
        if (header->joints[i] == '|' || is_prime) {
            char *expression = candidates_expression(row, i);
            ok = test_expression(tester, expression, &is_prime, err);
            free(expression);
        }
        /* A row counts as prime when a whole chain of & is. */
        row_is_prime |= is_prime && header->joints[i + 1] != '&';
    }
    if (count && row_is_prime == header->stop.counts_primes)
        ++*count;
    return ok;
}

bool file_test_run(const file_test_t *config, err_t *err)
{
    bool is_regular = strcmp(config->path, "-") != 0 && os_status(config->path).is_regular;
    if (is_regular && !check_file(config->path, err))
        return false;
    tester_t tester = {.config = config, .file = candidates_open(text_open(config->path, err))};
    bool ok = tester.file &&
              (!is_regular || !config->dir ||
               bookmark_open(&tester.bookmark, config->dir, config->path, config->job, err));
    const candidate_row_t *row;
    while (ok && (ok = candidates_next(tester.file, &row, err)) && row)
        ok = test_row(&tester, row, err);
    bookmark_close(&tester.bookmark, ok);
    table_clear(&tester.counts);
    candidates_close(tester.file);
    return ok;
}
