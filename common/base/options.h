/* Command lines, parsed from tables. The same tables give --help and the keys of a settings file
 * (settings.h), and the manual pages and shell completions are generated from --help.
 *
 *     typedef struct { int threads; bool json; } args_t;
 *
 *     static const option_t table[] = {
 *         {"threads", OPTION_INT(args_t, threads), "T", "Use T threads", .min = 1, .max = 4096},
 *         {"json", OPTION_FLAG(args_t, json), .help = "Print JSON lines"},
 *         {0},
 *     };
 *
 *     args_t args = {0};
 *     options_t options = {
 *         .command = "curio bench",
 *         .usage = "[OPTION...] [EXPR...]",
 *         .about = "Times a squaring on this machine.",
 *         .groups = {{"Options", table, &args}},
 *         .max_operands = OPTIONS_ANY,
 *     };
 *     bool ok = options_parse(&options, argc, argv, err) && run(&args, &options, err);
 *     options_clear(&options);
 *
 * Options are written `--name VALUE` or `--name=VALUE`, before or after the operands; `--` ends
 * them. `--no-NAME` turns a flag off. Names are never abbreviated, so that adding an option cannot
 * break a script. The last of a repeated option counts, except in a list. */
#pragma once

#include "common/base/err.h"
#include "common/base/value.h"

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char **items;
    size_t count;
} option_list_t;

typedef enum {
    OPTION_TYPE_FLAG,
    OPTION_TYPE_TEXT,
    OPTION_TYPE_LIST,
    OPTION_TYPE_INT,
    OPTION_TYPE_COUNT,
    OPTION_TYPE_SIZE,
    OPTION_TYPE_REAL,
    OPTION_TYPE_DURATION,
    OPTION_TYPE_CHOICE,
    OPTION_TYPE_CUSTOM,
} option_type_t;

/* Each of these gives a row's type and the field of struct S that it fills, and does not compile
 * unless the field has the C type shown. value.h says how the numbers are written. */
#define OPTION_FLAG(S, field) OPTION_FIELD(FLAG, bool, S, field)
#define OPTION_TEXT(S, field) OPTION_FIELD(TEXT, const char *, S, field)  /* never empty */
#define OPTION_LIST(S, field) OPTION_FIELD(LIST, option_list_t, S, field) /* may be repeated */
#define OPTION_INT(S, field) OPTION_FIELD(INT, int, S, field)
#define OPTION_COUNT(S, field) OPTION_FIELD(COUNT, uint64_t, S, field)
#define OPTION_SIZE(S, field) OPTION_FIELD(SIZE, uint64_t, S, field) /* bytes */
#define OPTION_REAL(S, field) OPTION_FIELD(REAL, double, S, field)
#define OPTION_DURATION(S, field) OPTION_FIELD(DURATION, double, S, field) /* seconds */
#define OPTION_CHOICE(S, field) OPTION_FIELD(CHOICE, int, S, field)        /* index in .choices */
#define OPTION_CUSTOM(S, field) .type = OPTION_TYPE_CUSTOM, offsetof(S, field) /* by .parse */

// NOLINTBEGIN(bugprone-macro-parentheses): S and T are types
#define OPTION_FIELD(kind, T, S, field)                                                            \
    .type = OPTION_TYPE_##kind, _Generic(((S *)0)->field, T : offsetof(S, field))
// NOLINTEND(bugprone-macro-parentheses)

typedef struct {
    const char *name; /* without the dashes; NULL ends a table */
    option_type_t type;
    size_t offset;
    const char *value;   /* what --help calls the value. FILE and DIR are completed as paths */
    const char *help;    /* a capital first, and no last full stop; NULL hides the option */
    const char *initial; /* the default, as a user would write it; NULL leaves the field alone */
    int64_t min, max;    /* bounds of a number, both included; a max of 0 means no upper bound */
    const char *const *choices; /* NULL last. On another type, they only feed --help */
    bool (*parse)(void *field, const char *text, err_t *err); /* text lives until options_clear */
    bool required;                                            /* on the command line */
    bool command_line_only;                                   /* not a key of a settings file */
} option_t;

/* A table with the struct that it fills. Commands share options by sharing a table. */
typedef struct {
    const char *title; /* its heading in --help; NULL continues the group before */
    const option_t *table;
    void *values;
} option_group_t;

#define OPTIONS_MAX_GROUPS 8
#define OPTIONS_ANY INT_MAX

typedef struct {
    /* Set by the caller, the rest being zero. */
    const char *command; /* "curio range add" */
    const char *usage;   /* what follows the command in the usage line */
    const char *about;   /* sentences, which --help wraps; "\n\n" starts a paragraph */
    const char *epilog;  /* printed last, as it is: a "Heading:" line, then lines indented by 2 */
    option_group_t groups[OPTIONS_MAX_GROUPS];
    int min_operands, max_operands;

    /* Set by options_parse. */
    const char **operands;
    int operand_count;

    /* Private. */
    struct option_use *uses;
} options_t;

/* Fills the groups' structs from argv[1] on. On --help or -h it prints the help and exits with 0.
 * Texts, lists and operands live until options_clear, which is due even after a failure. */
bool options_parse(options_t *options, int argc, char **argv, err_t *err);
void options_clear(options_t *options);

/* Whether the command line or a settings file set the option. */
bool options_given(const options_t *options, const char *name);

/* Fails with a usage error unless options_given. It is for options that a settings file may set. */
bool options_require(const options_t *options, const char *name, err_t *err);
