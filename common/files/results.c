#include "common/files/results.h"

#include "common/base/log.h"
#include "common/files/fields.h"
#include "common/os/text.h"

#include <ctype.h>
#include <string.h>

void results_clear(results_t *results)
{
    json_decref(results->line.json);
    json_decref(results->columns);
}

static bool read_object(result_line_t *line, err_t *err)
{
    const json_t *verdict = json_object_get(line->json, "verdict");
    if (!json_object_get(line->json, "type") && json_is_string(verdict)) {
        /* A line of `curio test --json`. */
        const char *type = strstr(json_string_value(verdict), "prime") ? "prime"
                           : json_object_get(line->json, "factor")     ? "factor"
                           : json_object_get(line->json, "res64")      ? "residue"
                                                                       : NULL;
        if (!type) {
            line->kind = LINE_UNUSABLE;
            return true;
        }
        json_object_set_new(line->json, "type", json_string(type));
    }
    if (!json_is_string(json_object_get(line->json, "type")))
        return err_set(err, ERR_INPUT, "the line has no \"type\"");
    line->kind = record_kind_of(line->json) == RECORD_KINDS ? LINE_LAYOUT : LINE_RECORD;
    return line->kind == LINE_LAYOUT || record_from_json(&line->record, line->json, err);
}

static bool read_json(result_line_t *line, const char *text, err_t *err)
{
    json_error_t error;
    line->json = json_loads(text, 0, &error);
    return line->json ? read_object(line, err)
                      : err_set(err, ERR_INPUT, "bad JSON: %s", error.text);
}

/* None of our fields holds a quote, or a separator outside brackets, so quotes are only taken off.
 */
static char *next_field(char **rest, char separator)
{
    char *field = *rest;
    if (!field)
        return NULL;
    char *stop = fields_end(field, (char[]){separator, '\0'});
    *rest = *stop ? stop + 1 : NULL;
    *stop = '\0';
    field += strspn(field, " \"'");
    for (char *end = field + strlen(field); end > field && strchr(" \"", end[-1]);)
        *--end = '\0';
    return field;
}

static bool is_csv_header(const char *text)
{
    return strcasestr(text, "type") && strcasestr(text, "number") && strpbrk(text, ",;\t");
}

static void read_csv_header(results_t *results, char *text)
{
    results->separator = *strpbrk(text, ",;\t");
    json_decref(results->columns);
    results->columns = json_array();
    for (char *at = text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    for (const char *name; (name = next_field(&text, results->separator));)
        json_array_append_new(results->columns, json_string(name));
}

static json_t *csv_value(const char *name, const char *field)
{
    int64_t integer;
    err_t unused;
    if (strcmp(name, "verified") == 0)
        return json_boolean(strcasecmp(field, "true") == 0 || strcmp(field, "1") == 0);
    if ((strcmp(name, "q") == 0 || strcmp(name, "base") == 0) &&
        fields_integer(&integer, field, &unused))
        return json_integer(integer);
    return json_string(field);
}

static bool read_csv(results_t *results, char *text, err_t *err)
{
    json_t *object = results->line.json = json_object();
    for (size_t i = 0; text && i < json_array_size(results->columns); i++) {
        const char *name = json_string_value(json_array_get(results->columns, i));
        const char *field = next_field(&text, results->separator);
        if (*field && strcmp(name, "digits") != 0)
            json_object_set_new(object, name, csv_value(name, field));
    }
    if (record_kind_of(object) == RECORD_KINDS)
        return err_set(err, ERR_INPUT, "the type must be candidate, factor, residue or prime");
    return read_object(&results->line, err);
}

static bool read_factor(result_line_t *line, char *text, char *bar)
{
    char *end = bar;
    while (end > text && isblank((unsigned char)end[-1]))
        end--;
    *end = '\0';
    line->kind = LINE_RECORD;
    line->record = (record_t){RECORD_FACTOR, bar + 1, .factor = text};
    return true;
}

/* Leaves the kind as LINE_END for a line that says nothing of a number. */
static bool read_line(results_t *results, char *text, err_t *err)
{
    if (text[0] == '{')
        return read_json(&results->line, text, err);
    fields_cut_comment(text);
    if (text[strspn(text, " \t,;\"")] == '\0')
        return true;
    if (is_csv_header(text)) {
        read_csv_header(results, text);
        return true;
    }
    if (results->columns)
        return read_csv(results, text, err);
    if (result_line_is_remark(text)) {
        results->remarks++;
        return true;
    }
    char *bar = strchr(text, '|');
    if (bar)
        return read_factor(&results->line, text, bar);
    if (result_line_read_verdict(&results->line, text))
        return true;

    bool is_prose = fields_is_prose(text);
    if (is_prose && !results->has_begun && !strchr(text, '^') &&
        results->titles++ < FIELDS_MAX_TITLES) {
        text_notice(results->text, "skipped a title line: %.60s", text);
        return true;
    }
    return err_set(err, ERR_INPUT, "'%.60s' is neither a factor nor a result%s", text,
                   is_prose ? "" : " (a list of primes needs --primes)");
}

bool results_next(results_t *results, err_t *err)
{
    json_decref(results->line.json);
    results->line = (result_line_t){0};
    while (results->line.kind == LINE_END) {
        char *text;
        if (!text_next(results->text, &text, err))
            return false;
        if (!text)
            break;
        if (!read_line(results, text, err))
            return text_blame(results->text, err);
        text_notice_if_cut(results->text);
    }
    if (results->line.kind == LINE_END && !results->has_begun && results->titles > 0) {
        err_set(err, ERR_INPUT, "there are words here, but no factor and no result");
        return text_blame(results->text, err);
    }
    if (results->line.kind == LINE_END && !results->has_begun)
        log_info("%s has no factor and no result", text_name(results->text));
    results->has_begun = true;
    return true;
}
