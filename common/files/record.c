#include "common/files/record.h"

#include "common/base/memory.h"
#include "common/files/csv.h"
#include "common/files/pfgw.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define RES64_DIGITS 16

const char *const record_kind_names[] = {"candidate", "factor", "residue", "prime"};

void record_set_place(record_t *record, const range_t *range, size_t row, uint64_t n)
{
    const expr_values_t *values = &range->rows[row].values;
    record->has_place = true;
    record->d = values->d;
    record->n = n;
    record->m = range->varying & FORM_M ? values->m : 0;
    record->b = range->varying & FORM_BASE ? values->b : 0;
}

ptrdiff_t record_find_row(const record_t *record, const range_t *range)
{
    if (!range->rows || record->n < range->n_lo || record->n > range->n_hi)
        return -1;
    return range_find_row(range, &(expr_values_t){.d = record->d, .m = record->m, .b = record->b});
}

record_kind_t record_kind_of(const json_t *json)
{
    const char *type = json_string_value(json_object_get(json, "type"));
    record_kind_t kind = RECORD_CANDIDATE;
    while (kind < RECORD_KINDS && !(type && strcasecmp(type, record_kind_names[kind]) == 0))
        kind++;
    return kind;
}

bool record_from_json(record_t *record, const json_t *json, err_t *err)
{
    *record = (record_t){.kind = record_kind_of(json)};
    int verified = 0;
    json_int_t digits = 0, q = 0, base = 0;
    const char *verdict = "";
    json_error_t error;
    if (json_unpack_ex((json_t *)json, &error, 0, "{ss, s?I, s?s, s?s, s?b, s?s, s?s, s?I, s?I}",
                       "number", &record->number, "digits", &digits, "factor", &record->factor,
                       "res64", &record->res64, "verified", &verified, "verdict", &verdict,
                       "method", &record->method, "q", &q, "base", &base) != 0)
        return err_set(err, ERR_INPUT,
                       "a record needs a number, and its digits and q are whole numbers: %s",
                       error.text);
    record->digits = (uint64_t)digits;
    record->verified = verified;
    record->proved = strcasecmp(verdict, "prime") == 0;
    record->q = q;
    record->base = base;
    const json_t *d = json_object_get(json, "d"), *n = json_object_get(json, "n");
    record->has_place = json_is_integer(d) && json_is_integer(n);
    record->d = json_integer_value(d);
    record->n = (uint64_t)json_integer_value(n);
    record->m = json_integer_value(json_object_get(json, "m"));
    record->b = json_integer_value(json_object_get(json, "b"));
    if (record->kind == RECORD_FACTOR && !record->factor)
        return err_set(err, ERR_INPUT, "the factor is missing");
    if (record->kind == RECORD_RESIDUE && !record->res64)
        return err_set(err, ERR_INPUT, "the res64 is missing");
    return true;
}

static verdict_t verdict_of(const record_t *record)
{
    if (record->kind != RECORD_PRIME)
        return VERDICT_COMPOSITE;
    return record->proved ? VERDICT_PRIME : VERDICT_PROBABLE_PRIME;
}

static bool has_verdict(const record_t *record)
{
    return record->kind == RECORD_RESIDUE || record->kind == RECORD_PRIME;
}

void record_put_line(FILE *file, json_t *json)
{
    json_dumpf(json, file, JSON_COMPACT);
    fputc('\n', file);
    json_decref(json);
}

static json_t *unless_zero(int64_t value)
{
    return value ? json_integer(value) : NULL;
}

void record_put_json(FILE *file, const record_t *record)
{
    json_t *line = json_pack("{ss, ss, sI, ss*, ss*}", "type", record_kind_names[record->kind],
                             "number", record->number, "digits", (json_int_t)record->digits,
                             "factor", record->factor, "res64", record->res64);
    if (record->res64 && record->base)
        json_object_set_new(line, "base", json_integer(record->base));
    if (has_verdict(record))
        json_object_update_new(line,
                               json_pack("{sb, ss, ss*, so*}", "verified", record->verified,
                                         "verdict", verdict_name(verdict_of(record)), "method",
                                         record->method, "q", unless_zero(record->q)));
    if (record->has_place)
        json_object_update_new(line,
                               json_pack("{sI, sI, so*, so*}", "d", (json_int_t)record->d, "n",
                                         (json_int_t)record->n, "m", unless_zero(record->m), "b",
                                         unless_zero(record->b)));
    record_put_line(file, line);
}

static void put_field(FILE *file, const char *text)
{
    csv_put_text(file, text ? text : "");
    fputc(',', file);
}

void record_put_csv_header(FILE *file, csv_columns_t columns)
{
    fprintf(file, "type,number,digits,factor,res64,verified,verdict,method,q,d,n%s%s%s\r\n",
            columns.m ? ",m" : "", columns.b ? ",b" : "", columns.base ? ",base" : "");
}

static void put_unless_zero(FILE *file, int64_t value)
{
    fputc(',', file);
    if (value)
        fprintf(file, "%" PRId64, value);
}

void record_put_csv(FILE *file, const record_t *record, csv_columns_t columns)
{
    bool tested = has_verdict(record);
    put_field(file, record_kind_names[record->kind]);
    put_field(file, record->number);
    fprintf(file, "%" PRIu64 ",", record->digits);
    put_field(file, record->factor);
    put_field(file, record->res64);
    put_field(file, !tested ? NULL : record->verified ? "true" : "false");
    put_field(file, tested ? verdict_name(verdict_of(record)) : NULL);
    put_field(file, record->method);
    if (record->q)
        fprintf(file, "%" PRId64, record->q);
    if (record->has_place)
        fprintf(file, ",%" PRId64 ",%" PRIu64, record->d, record->n);
    else
        fputs(",,", file);
    if (columns.m)
        put_unless_zero(file, record->m);
    if (columns.b)
        put_unless_zero(file, record->b);
    if (columns.base)
        put_unless_zero(file, record->res64 ? record->base : 0);
    fputs("\r\n", file);
}

void record_put_text(FILE *file, const record_t *record)
{
    if (record->kind == RECORD_FACTOR) {
        fprintf(file, "%s | %s\n", record->factor, record->number);
        return;
    }
    result_t result = {.verdict = verdict_of(record), .has_res64 = record->res64 != NULL};
    if (record->res64)
        result.res64 = strtoull(record->res64, NULL, 16);
    pfgw_put_result(file, record->number, &result);
}

void subject_init(subject_t *subject)
{
    *subject = (subject_t){0};
    number_init(&subject->number);
}

void subject_clear(subject_t *subject)
{
    number_clear(&subject->number);
    free(subject->factor);
}

static bool has_factor(const subject_t *subject, const mpz_t factor)
{
    if (subject->is_sparse)
        return sparse_has_factor(&subject->sparse, factor);
    mpz_srcptr value = subject->number.value;
    return mpz_cmp_ui(factor, 1) > 0 && mpz_cmp(factor, value) < 0 &&
           mpz_divisible_p(value, factor);
}

/* mtsieve may write a factor as an expression. */
static bool check_factor(record_t *record, subject_t *subject, err_t *err)
{
    number_t factor;
    number_init(&factor);
    bool is_decimal = record->factor[strspn(record->factor, "0123456789")] == '\0' &&
                      mpz_set_str(factor.value, record->factor, 10) == 0;
    bool ok = (is_decimal || number_parse(&factor, record->factor, err)) &&
              (has_factor(subject, factor.value) ||
               err_set(err, ERR_INPUT, "%.60s is not a proper factor of %.100s", record->factor,
                       record->number));
    if (ok) {
        subject->factor = mem_resize(subject->factor, mpz_sizeinbase(factor.value, 10) + 2, 1);
        record->factor = mpz_get_str(subject->factor, 10, factor.value);
    }
    number_clear(&factor);
    return ok;
}

static bool check_residue(record_t *record, subject_t *subject, err_t *err)
{
    const char *hex = record->res64;
    if (strspn(hex, "0123456789ABCDEFabcdef") != RES64_DIGITS || hex[RES64_DIGITS])
        return err_set(err, ERR_INPUT, "the residue '%.40s' is not 16 hex digits", hex);
    snprintf(subject->res64, sizeof subject->res64, "%016llX", strtoull(hex, NULL, 16));
    record->res64 = subject->res64;
    return true;
}

/* A file may have a factor for each of a million large quotients, which are slow to evaluate. */
static bool read_terms(sparse_t *terms, const record_t *record)
{
    err_t unused;
    return number_parse_sparse(terms, record->number, &unused) ||
           (record->kind == RECORD_FACTOR && !number_is_quick(record->number) &&
            number_parse_terms(terms, record->number, &unused));
}

bool record_check(record_t *record, subject_t *subject, err_t *err)
{
    subject->is_sparse = read_terms(&subject->sparse, record);
    if (!subject->is_sparse && !number_parse(&subject->number, record->number, err))
        return false;
    if (!subject->is_sparse)
        subject->sparse = subject->number.sparse;
    record->number =
        subject->is_sparse ? sparse_text(subject->text, &subject->sparse) : subject->number.text;
    record->digits = subject->is_sparse ? sparse_digits(&subject->sparse) : subject->number.digits;
    bool is_small = subject->is_sparse ? sparse_compare(&subject->sparse, 2) < 0
                                       : mpz_cmp_ui(subject->number.value, 2) < 0;
    if (is_small)
        return err_set(err, ERR_INPUT, "%.60s is below 2", record->number);
    return (!record->factor || check_factor(record, subject, err)) &&
           (!record->res64 || check_residue(record, subject, err));
}
