#include "common/primality/params.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/number/number.h"
#include "common/os/text.h"

#include <stdlib.h>
#include <string.h>

static const char *const names[PARAM_COUNT] = {"q", "P", "Q",     "R",     "a",
                                               "r", "p", "start", "primes"};

void params_init(params_t *params)
{
    *params = (params_t){0};
    for (int i = 0; i < PARAM_COUNT; i++)
        mpz_init(params->values[i]);
}

void params_clear(params_t *params)
{
    for (int i = 0; i < PARAM_COUNT; i++)
        mpz_clear(params->values[i]);
}

bool params_has(const params_t *params, param_t param)
{
    return (params->given & PARAM_BIT(param)) != 0;
}

long params_get(const params_t *params, param_t param, long fallback)
{
    return params_has(params, param) ? mpz_get_si(params->values[param]) : fallback;
}

char *params_names(unsigned set)
{
    char *list = mem_strdup("");
    for (int i = 0; i < PARAM_COUNT; i++) {
        if (set & PARAM_BIT(i)) {
            char *longer = mem_printf("%s%s%s", list, *list ? ", " : "", names[i]);
            free(list);
            list = longer;
        }
    }
    return list;
}

static bool parse_primes(params_t *params, const char *text, err_t *err)
{
    char *copy = mem_strdup(text);
    bool ok = true;
    params->prime_count = 0;
    for (char *rest = copy; ok && rest;) {
        uint64_t prime = 0;
        ok = value_parse_count(&prime, strsep(&rest, ","), err);
        if (ok && params->prime_count == PARAM_MAX_PRIMES)
            ok = err_set(err, ERR_INPUT, "more than %d primes", PARAM_MAX_PRIMES);
        if (ok)
            params->primes[params->prime_count++] = prime;
    }
    free(copy);
    return ok;
}

static bool parse_integer(params_t *params, param_t param, const char *text, err_t *err)
{
    number_t number;
    number_init(&number);
    bool ok = number_parse(&number, text, err);
    mpz_swap(params->values[param], number.value);
    number_clear(&number);
    if (ok && param != PARAM_R && mpz_cmpabs_ui(params->values[param], PARAM_MAX_VALUE) > 0)
        return err_set(err, ERR_INPUT, "the limit is %ld", PARAM_MAX_VALUE);
    return ok;
}

static bool refuse_name(const char *text, const char *method, unsigned allowed, err_t *err)
{
    char *list = params_names(allowed);
    err_set(err, ERR_INPUT, "the method %s has no parameter '%.*s' (it takes %s)", method,
            (int)strcspn(text, "="), text, allowed ? list : "none");
    free(list);
    return false;
}

bool params_parse(params_t *params, const char *text, const char *method, unsigned allowed,
                  err_t *err)
{
    const char *equals = strchr(text, '=');
    if (!equals)
        return err_set(err, ERR_INPUT, "the parameter '%s' is not of the form NAME=VALUE", text);
    size_t length = (size_t)(equals - text);
    for (param_t param = 0; param < PARAM_COUNT; param++) {
        const char *name = names[param];
        if (!(allowed & PARAM_BIT(param)) || strlen(name) != length ||
            strncmp(text, name, length) != 0)
            continue;
        params->given |= PARAM_BIT(param);
        bool ok = param == PARAM_PRIMES ? parse_primes(params, equals + 1, err)
                                        : parse_integer(params, param, equals + 1, err);
        return ok || err_prefix(err, "parameter %s", name);
    }
    return refuse_name(text, method, allowed, err);
}
