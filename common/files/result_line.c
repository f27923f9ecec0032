#include "common/files/result_line.h"

#include "common/base/memory.h"
#include "common/os/text.h"

#include <ctype.h>
#include <string.h>

/* The patterns are those of the shell, and letter case does not count. */
static const char *const REMARKS[] = {
    "Primality testing *",
    "Running N[+-]1 test *",
    "Calling *",
    "Proof incomplete*",
    "Factored: *",
    "small number*",
    "composite",
    "one",
    "zero",
    "PFGW Version *",
    "Recognized *",
    "ABC* File*",
    "Output logging to *",
    "Resuming *",
    "No factoring at all*",
    "Starting *",
    "Using *",
    "Batch of *",
    "user=*",
    "\\[*\\]",
    "- * -",
    "* may be prime*",
    "* certificate RES64:*",
    "* ERROR DURING PROCESSING!*",
    "* is Unity*",
    "* is Zero*",
};

typedef enum {
    SAYS_PRIME,
    SAYS_PROBABLE_PRIME,
    SAYS_FACTOR,
    SAYS_RESIDUE,
    SAYS_COMPOSITE,
} meaning_t;

/* A pattern is for what follows the number. The first that matches counts. */
static const struct {
    const char *pattern;
    meaning_t meaning;
    program_t program;
    const char *before_value;
} VERDICTS[] = {
    {"is prime!*", SAYS_PRIME, 0, NULL},
    {"is trivially prime!*", SAYS_PRIME, 0, NULL},
    {"factors prime!*", SAYS_PRIME, 0, NULL},
    {"trivially factors prime!*", SAYS_PRIME, 0, NULL},
    {"is a probable prime*", SAYS_PROBABLE_PRIME, PROGRAM_PRST, NULL},
    {"is base * PRP!*", SAYS_PROBABLE_PRIME, PROGRAM_LLR, "base"},
    {"is [0-9]*-PRP!*", SAYS_PROBABLE_PRIME, PROGRAM_PFGW, "is"},
    {"is *PRP!*", SAYS_PROBABLE_PRIME, 0, NULL},

    {"has factors: *", SAYS_FACTOR, 0, ":"},
    {"trivially factors as: *", SAYS_FACTOR, 0, ":"},
    {"has a small factor*:*", SAYS_FACTOR, 0, ":"},
    {"is not prime, divisible by *", SAYS_FACTOR, 0, " by"},

    {"is composite: RES64:*", SAYS_RESIDUE, PROGRAM_PFGW, "RES64:"},
    {"is not prime. RES64:*, time:*", SAYS_RESIDUE, PROGRAM_PRST, "RES64:"},
    {"is not prime. RES64:*", SAYS_RESIDUE, PROGRAM_LLR, "RES64:"},

    /* The residues of these are from other tests: LLR's, Proth's, Lucas's. */
    {"is composite*", SAYS_COMPOSITE, 0, NULL},
    {"is factored*", SAYS_COMPOSITE, 0, NULL},
    {"is not prime*", SAYS_COMPOSITE, 0, NULL},
    {"is not a probable prime*", SAYS_COMPOSITE, 0, NULL},
    {"is not decided*", SAYS_COMPOSITE, 0, NULL},
};

bool result_line_is_remark(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(REMARKS); i++) {
        if (os_matches(REMARKS[i], text))
            return true;
    }
    return false;
}

static void squeeze_blanks(char *text)
{
    char *out = text;
    for (const char *at = text; *at; at++) {
        if (!isblank((unsigned char)*at))
            *out++ = *at;
        else if (!isblank((unsigned char)at[1]))
            *out++ = ' ';
    }
    *out = '\0';
}

/* An expression has no word of two letters but Phi, and every verdict starts with one. */
static char *find_verdict(char *text)
{
    for (char *at = text; (at = strchr(at, ' ')); at++) {
        if (isalpha((unsigned char)at[1]) && isalpha((unsigned char)at[2]) &&
            strncasecmp(at + 1, "Phi", 3) != 0)
            return at + 1;
    }
    return NULL;
}

/* The letters and digits after `label`. Of a list of factors, that is the first. */
static const char *cut_value(char *verdict, const char *label)
{
    char *value = strcasestr(verdict, label) + strlen(label);
    value += strspn(value, " [(");
    char *end = value;
    while (isalnum((unsigned char)*end))
        end++;
    *end = '\0';
    return value;
}

static void fill(result_line_t *line, meaning_t meaning, const char *value)
{
    record_t *record = &line->record;
    line->kind = meaning == SAYS_COMPOSITE ? LINE_UNUSABLE : LINE_RECORD;
    if (meaning == SAYS_FACTOR) {
        record->kind = RECORD_FACTOR;
        record->factor = value;
    } else if (meaning == SAYS_RESIDUE) {
        record->kind = RECORD_RESIDUE;
        record->res64 = value;
    } else if (meaning != SAYS_COMPOSITE) {
        record->kind = RECORD_PRIME;
        record->proved = meaning == SAYS_PRIME;
        line->is_other_base = value && strcmp(value, "3") != 0;
    }
}

bool result_line_read_verdict(result_line_t *line, char *text)
{
    squeeze_blanks(text);
    char *verdict = find_verdict(text);
    for (size_t i = 0; verdict && i < COUNT_OF(VERDICTS); i++) {
        if (os_matches(VERDICTS[i].pattern, verdict)) {
            const char *label = VERDICTS[i].before_value;
            verdict[-1] = '\0';
            line->record.number = text;
            line->program = VERDICTS[i].program;
            fill(line, VERDICTS[i].meaning, label ? cut_value(verdict, label) : NULL);
            return true;
        }
    }
    return false;
}
