#include "common/files/header.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/files/fields.h"
#include "common/number/spelling.h"
#include "common/os/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* PFGW's limit. It bounds what one row can expand to. */
#define MAX_TEMPLATE_LENGTH 16000

/* Bits of NewPGen's mask. The last two do not change the form. */
enum {
    MASK_PLUS = 1,
    MASK_MINUS = 2,
    MASK_SIEVE_KIND = 256,
    MASK_CHAIN_VARIANT = 1024,
};

static bool is_newpgen(const char *line)
{
    size_t depth = strspn(line, "0123456789");
    return depth > 0 && line[depth] == ':' && isalnum((unsigned char)line[depth + 1]) &&
           line[depth + 2] == ':';
}

/* A title may begin with ABC as well, but has no variable. */
format_t header_format(const char *line)
{
    if (isdigit((unsigned char)line[0]))
        return is_newpgen(line) ? FORMAT_NEWPGEN : FORMAT_LIST;
    if (strncasecmp(line, "pmin", 4) == 0 && line[4 + strspn(line + 4, " \t")] == '=')
        return FORMAT_SRSIEVE;
    if (strncasecmp(line, "ABC", 3) != 0 || !strchr(line, '$'))
        return FORMAT_LIST;
    if (toupper((unsigned char)line[3]) == 'D')
        return FORMAT_ABCD;
    return line[3] == '2' && isblank((unsigned char)line[4]) ? FORMAT_ABC2 : FORMAT_ABC;
}

void header_clear(header_t *header)
{
    for (size_t i = 0; i < header->count; i++)
        free(header->templates[i]);
    free(header->templates);
    free(header->joints);
    free(header->range);
    *header = (header_t){.serial = header->serial + 1};
}

char *header_paste(const char *template, const char *const *values)
{
    size_t size = strlen(template) + 1;
    for (const char *at = template; (at = strchr(at, '$')); at++)
        size += strlen(values[at[1] - 'a']);
    char *text = mem_alloc(size, 1), *out = text;
    for (const char *at = template; *at; at++) {
        if (*at == '$')
            out = stpcpy(out, values[*++at - 'a']);
        else
            *out++ = *at;
    }
    return text;
}

static bool add_template(header_t *header, const char *text, char joint, err_t *err)
{
    char *template = spelling_plain(text, err);
    if (!template)
        return false;
    header->templates[header->count] = template;
    header->joints[header->count++] = joint;
    for (char *at = template; (at = strchr(at, '$'));) {
        if (!isalpha((unsigned char)*++at))
            return err_set(err, ERR_INPUT, "in a template, $ must be followed by a letter");
        *at = (char)tolower((unsigned char)*at);
        if (*at - 'a' >= header->columns)
            header->columns = *at - 'a' + 1;
    }
    return *template || err_set(err, ERR_INPUT, "a template is empty");
}

bool header_set_templates(header_t *header, char *text, err_t *err)
{
    header_clear(header);
    size_t length = strlen(text);
    if (length > MAX_TEMPLATE_LENGTH)
        return err_set(err, ERR_INPUT, "the header is longer than %d bytes", MAX_TEMPLATE_LENGTH);
    header->templates = mem_alloc(length + 1, sizeof *header->templates);
    header->joints = mem_alloc(length + 2, 1);
    for (char joint = '|'; joint;) {
        char *end = text + strcspn(text, "&|"), next = *end;
        *end = '\0';
        if (!add_template(header, text, joint, err))
            return false;
        joint = next;
        text = end + 1;
    }
    return header->columns > 0 || err_set(err, ERR_INPUT, "the header has no variable such as $a");
}

/* Takes over the text. */
static bool set_made_template(header_t *header, char *text, err_t *err)
{
    bool ok = header_set_templates(header, text, err);
    free(text);
    return ok;
}

bool header_set_newpgen(header_t *header, uint64_t *depth, char *text, err_t *err)
{
    char *fields[5];
    int count = fields_split(text, ": \t", fields, 5);
    uint64_t chain, base, mask = 0;
    if (count < 4)
        return err_set(err, ERR_INPUT, "a NewPGen header is depth:mode:chain-length:base:mask");
    if (!value_parse_count(depth, fields[0], err) || !value_parse_count(&chain, fields[2], err) ||
        !value_parse_count(&base, fields[3], err) ||
        (count > 4 && !value_parse_count(&mask, fields[4], err)))
        return false;

    int mode = toupper((unsigned char)fields[1][0]);
    if (mode != 'P' && mode != 'M')
        return err_set(err, ERR_INPUT,
                       "NewPGen mode %c is for twins, chains or the like: only P and M are read",
                       mode);
    uint64_t form = mask & ~(uint64_t)(MASK_SIEVE_KIND | MASK_CHAIN_VARIANT);
    if (chain > 1 || (count > 4 && form != MASK_PLUS && form != MASK_MINUS))
        return err_set(err, ERR_INPUT,
                       "NewPGen chain length %" PRIu64 " with mask %" PRIu64
                       " is for twins, chains or the like: only k*b^n+1 and k*b^n-1 are read",
                       chain, mask);
    if (count > 4 && form != (mode == 'P' ? MASK_PLUS : MASK_MINUS))
        return err_set(err, ERR_INPUT, "NewPGen mode %c and mask %" PRIu64 " give opposite signs",
                       mode, mask);
    if (base < 2)
        return err_set(err, ERR_INPUT, "the base must be at least 2");
    return set_made_template(
        header, mem_printf("$a*%" PRIu64 "^$b%s", base, mode == 'P' ? "+1" : "-1"), err);
}

bool header_set_sequence(header_t *header, const char *text, err_t *err)
{
    int before = (int)strcspn(text, "nN");
    return set_made_template(header, mem_printf("%.*s$a%s", before, text, text + before + 1), err);
}

static bool read_depth(uint64_t *depth, const char *text, err_t *err)
{
    text += strspn(text, " \t");
    if (strncasecmp(text, "to", 2) != 0)
        return true;
    text += 2 + strspn(text + 2, ": \t");
    int length = (int)strspn(text, "0123456789.^eE_");
    while (length > 0 && !isdigit((unsigned char)text[length - 1]))
        length--;
    char *digits = mem_printf("%.*s", length, text);
    bool ok = length == 0 || value_parse_count(depth, digits, err);
    free(digits);
    return ok || err_prefix(err, "the sieve depth");
}

static bool read_stop_rule(header_t *header, const char *text, err_t *err)
{
    char *copy = mem_printf("%.*s", (int)strcspn(text, "}"), text), *fields[3];
    stop_rule_t *stop = &header->stop;
    bool ok = fields_split(copy, ", \t", fields, 3) == 3 && fields[1][0] == '$' &&
              value_parse_count(&stop->limit, fields[2], err) && stop->limit > 0;
    if (ok) {
        stop->counts_primes = strcasecmp(fields[0], "number_primes") == 0;
        stop->column = tolower((unsigned char)fields[1][1]) - 'a';
        ok = stop->column >= 0 && stop->column < header->columns;
    }
    free(copy);
    return ok || err_set(err, ERR_INPUT,
                         "expected a rule like {number_primes,$a,1}, on a variable of the header");
}

bool header_read_comment(header_t *header, uint64_t *depth, const char *comment, err_t *err)
{
    const char *sieved = strcasestr(comment, "sieved");
    const char *rule = strcasestr(comment, "number_primes");
    if (!rule)
        rule = strcasestr(comment, "number_comps");
    const char *range = strstr(comment, "--form");
    if (range)
        header->range = mem_strdup(range);
    return (!sieved || read_depth(depth, sieved + strlen("sieved"), err)) &&
           (!rule || read_stop_rule(header, rule, err));
}
