#include "common/base/value.h"

#include "common/base/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Wide enough that one more step past 2^64 cannot wrap. Scanning saturates at TOO_LARGE. */
__extension__ typedef unsigned __int128 wide_t;
#define TOO_LARGE ((wide_t)UINT64_MAX + 1)

typedef struct {
    const char *names; /* each between spaces */
    double factor;
} suffix_t;

static const suffix_t time_units[] = {
    {" s sec secs second seconds ", 1},
    {" ms ", 1e-3},
    {" m min mins minute minutes ", 60},
    {" h hr hrs hour hours ", 3600},
    {" d day days ", 86400},
    {" w week weeks ", 604800},
    {0},
};

static const suffix_t size_units[] = {
    {" b byte bytes ", 1},  {" k kb kib ", 0x1p10}, {" m mb mib ", 0x1p20},
    {" g gb gib ", 0x1p30}, {" t tb tib ", 0x1p40}, {0},
};

static bool expected(const char *text, const char *what, err_t *err)
{
    return err_set(err, ERR_INPUT, "'%.60s' is not %s", text, what);
}

static bool too_large(const char *text, err_t *err)
{
    return err_set(err, ERR_INPUT, "'%.60s' is too large", text);
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool value_parse_choice(int *index, const char *text, const char *const *choices, err_t *err)
{
    for (int i = 0; choices[i]; i++)
        if (strcasecmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
    expected(text, "one of", err);
    for (int i = 0; choices[i]; i++) {
        size_t used = strlen(err->message);
        snprintf(err->message + used, sizeof err->message - used, "%s %s", i ? "," : "",
                 choices[i]);
    }
    return false;
}

bool value_parse_flag(bool *value, const char *text, err_t *err)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    int index = 0;
    if (!value_parse_choice(&index, text, words, err))
        return expected(text, "yes or no", err);
    *value = index % 2 == 1;
    return true;
}

/* Appends the digits at *at to *value, and returns how many there were. */
static size_t scan_digits(const char **at, wide_t *value)
{
    size_t count = 0;
    for (; is_digit(**at) || (count && **at == '_' && is_digit((*at)[1])); ++*at)
        if (**at != '_') {
            *value = MIN(*value * 10 + (unsigned)(**at - '0'), TOO_LARGE);
            count++;
        }
    return count;
}

static wide_t times_power(wide_t value, wide_t base, wide_t exponent)
{
    /* After 65 steps the value has either saturated or stopped changing. */
    for (int i = 0; i < 65 && (wide_t)i < exponent && value < TOO_LARGE; i++)
        value = MIN(value * base, TOO_LARGE);
    return value;
}

static bool scan_count(const char *at, wide_t *value)
{
    wide_t exponent = 0;
    size_t decimals = 0;
    if (!scan_digits(&at, value))
        return false;
    if (*at == '^') {
        at++;
        bool has_exponent = scan_digits(&at, &exponent);
        *value = times_power(1, *value, exponent);
        return has_exponent && !*at;
    }
    if (*at == '.') {
        at++;
        decimals = scan_digits(&at, value);
    }
    if (*at == 'e' || *at == 'E') {
        at += 1 + (at[1] == '+');
        if (!scan_digits(&at, &exponent))
            return false;
    }
    if (*at || decimals > exponent)
        return false;
    *value = times_power(*value, 10, exponent - decimals);
    return true;
}

bool value_parse_count(uint64_t *value, const char *text, err_t *err)
{
    wide_t count = 0;
    if (!scan_count(text, &count))
        return expected(text, "a whole number of 0 or more", err);
    if (count == TOO_LARGE)
        return too_large(text, err);
    *value = (uint64_t)count;
    return true;
}

bool value_parse_integer(int64_t *value, const char *text, err_t *err)
{
    wide_t size = 0;
    if (!scan_count(text + (*text == '-' || *text == '+'), &size))
        return expected(text, "a whole number", err);
    if (size > INT64_MAX)
        return too_large(text, err);
    *value = *text == '-' ? -(int64_t)size : (int64_t)size;
    return true;
}

/* An unsigned decimal number: strtod alone would take "inf", "nan" and hexadecimal too. */
static bool scan_real(const char **at, double *value)
{
    char *end;
    *value = strtod(*at, &end);
    size_t length = (size_t)(end - *at);
    bool ok = length && (is_digit(**at) || **at == '.') && strspn(*at, "0123456789.eE+-") >= length;
    *at = end;
    return ok && isfinite(*value);
}

bool value_parse_real(double *value, const char *text, err_t *err)
{
    const char *at = text + (*text == '-' || *text == '+');
    double size;
    if (!scan_real(&at, &size) || (*at && strcmp(at + strspn(at, " "), "%") != 0))
        return expected(text, "a number", err);
    *value = (*text == '-' ? -size : size) / (*at ? 100 : 1);
    return true;
}

/* A number, a unit and the spaces after each. */
static bool scan_quantity(const char **at, const suffix_t *units, double *value)
{
    if (!scan_real(at, value))
        return false;
    *at += strspn(*at, " ");
    char word[16] = " ";
    size_t length = 1;
    while (isalpha((unsigned char)**at) && length < sizeof word - 2)
        word[length++] = (char)tolower((unsigned char)*(*at)++);
    word[length] = ' ';
    *at += strspn(*at, " ");
    for (; units->names; units++)
        if (strstr(units->names, word)) {
            *value *= units->factor;
            return true;
        }
    return false;
}

bool value_parse_duration(double *seconds, const char *text, err_t *err)
{
    const char *at = text;
    double total = 0, part;
    if (!scan_real(&at, &total) || *at) {
        at = text;
        total = 0;
        do {
            if (!scan_quantity(&at, time_units, &part))
                return expected(text, "a duration, such as 90s, 15m, 2h or 7d", err);
            total += part;
        } while (*at);
    }
    if (total > 1e9) /* 31 years, so that callers can count milliseconds in an integer */
        return too_large(text, err);
    *seconds = total;
    return true;
}

bool value_parse_size(uint64_t *bytes, const char *text, err_t *err)
{
    if (value_parse_count(bytes, text, err))
        return true;
    const char *at = text;
    double size;
    if (!scan_quantity(&at, size_units, &size) || *at)
        return expected(text, "a size, such as 512K, 64M or 2G", err);
    if (size >= 0x1p64)
        return too_large(text, err);
    *bytes = (uint64_t)size;
    return true;
}

value_text_t value_format_duration(double seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"y", 365 * 86400}, {"d", 86400}, {"h", 3600}, {"min", 60}, {"s", 1}};

    value_text_t result = {"unknown"};
    if (!(seconds >= 0 && seconds < 1e18))
        return result;
    for (size_t i = 0; i + 1 < COUNT_OF(units); i++) {
        double small = round(seconds / units[i + 1].seconds);
        double ratio = units[i].seconds / units[i + 1].seconds;
        if (small >= ratio) {
            snprintf(result.text, sizeof result.text, "%.0f %s %.0f %s", floor(small / ratio),
                     units[i].name, fmod(small, ratio), units[i + 1].name);
            return result;
        }
    }
    int decimals = (seconds < 9.95) + (seconds < 0.995);
    snprintf(result.text, sizeof result.text, "%.*f s", decimals, seconds);
    return result;
}
