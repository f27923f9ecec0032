/* Reads a command line, and answers --help. deploy/manual.py reads the layout of the help to make
 * the manual pages and the completions. */
#include "common/base/memory.h"
#include "common/base/option_use.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WIDTH 80       /* the narrowest terminal in common use */
#define HELP_COLUMN 26 /* leaves room for nearly every "--name VALUE" */

typedef struct {
    int column, margin;
} help_cursor_t;

static void new_line(help_cursor_t *cursor)
{
    printf("\n%*s", cursor->margin, "");
    cursor->column = cursor->margin;
}

/* Prints the words of the text, with `tail` joined to the last one. */
static void print_words(help_cursor_t *cursor, const char *text, const char *tail)
{
    while (*text) {
        int length = (int)strcspn(text, " \n");
        const char *joined = text[length] ? "" : tail;
        if (cursor->column > cursor->margin) {
            if (cursor->column + 1 + length + (int)strlen(joined) > WIDTH)
                new_line(cursor);
            else
                cursor->column += printf(" ");
        }
        cursor->column += printf("%.*s%s", length, text, joined);
        for (text += length; *text == ' ' || *text == '\n'; text++)
            if (*text == '\n')
                new_line(cursor);
    }
}

void options_print_about(const char *about)
{
    print_words(&(help_cursor_t){0}, about, "");
    putchar('\n');
}

static void print_option(const option_t *option)
{
    help_cursor_t cursor = {printf("  --%s", option->name), HELP_COLUMN};
    if (option->type != OPTION_TYPE_FLAG)
        cursor.column += printf(" %s", option->value ? option->value : "VALUE");
    if (cursor.column + 2 > HELP_COLUMN)
        new_line(&cursor);
    else
        cursor.column += printf("%*s", HELP_COLUMN - cursor.column, "");

    print_words(&cursor, option->help, "");
    if (option->choices) {
        print_words(&cursor, "(one of:", "");
        for (const char *const *choice = option->choices; *choice; choice++)
            print_words(&cursor, *choice, choice[1] ? "," : ")");
    }
    if (option->initial) {
        print_words(&cursor, "(default:", "");
        print_words(&cursor, option->initial, ")");
    }
    if (option->required)
        print_words(&cursor, "(required)", "");
    putchar('\n');
}

static void print_help(const options_t *options)
{
    printf("Usage: %s %s\n", options->command, options->usage ? options->usage : "[OPTION...]");
    if (options->about) {
        putchar('\n');
        options_print_about(options->about);
    }
    for (option_ref_t ref = {0}; options_next(options, &ref);) {
        if (ref.option == ref.group->table && ref.group->title)
            printf("\n%s:\n", ref.group->title);
        if (ref.option->help)
            print_option(ref.option);
    }
    if (options->epilog && *options->epilog) {
        bool ends_line = options->epilog[strlen(options->epilog) - 1] == '\n';
        printf("\n%s%s", options->epilog, ends_line ? "" : "\n");
    }
}

static bool unknown_option(const options_t *options, const char *name, err_t *err)
{
    const char *meant = options_suggest(options, name);
    if (meant)
        return err_set(err, ERR_INPUT, "unknown option '--%s'; did you mean --%s?", name, meant);
    return err_set(err, ERR_INPUT, "unknown option '--%s'; see '%s --help'", name,
                   options->command);
}

static bool find_negated_flag(const options_t *options, const char *name, option_ref_t *ref)
{
    return strncmp(name, "no-", 3) == 0 && options_find(options, name + 3, ref) &&
           ref->option->type == OPTION_TYPE_FLAG;
}

/* Takes the option at argv[*at] and moves *at onto its value, if that is a word of its own. */
static bool parse_option(options_t *options, int argc, char **argv, int *at, err_t *err)
{
    const char *word = argv[*at] + 2;
    size_t length = strcspn(word, "=");
    const char *text = word[length] ? word + length + 1 : NULL;
    char name[OPTION_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)length, word);

    option_ref_t ref;
    if (!options_find(options, name, &ref)) {
        if (text || !find_negated_flag(options, name, &ref))
            return unknown_option(options, name, err);
        text = "no";
    }
    if (!text && ref.option->type == OPTION_TYPE_FLAG)
        text = "yes";
    if (!text) {
        if (*at + 1 == argc || strncmp(argv[*at + 1], "--", 2) == 0)
            return err_set(err, ERR_INPUT, "--%s needs a value", name);
        text = argv[++*at];
    }
    return options_set(options, ref, text, true, err) || err_prefix(err, "--%s", name);
}

/* Help wins over any mistake in the rest of the line. */
static void help_if_asked(const options_t *options, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(options);
            exit(0);
        }
}

/* "-" is standard input and "-1+2^127" a number, but "-t" was meant as an option. */
static bool is_short_option(const char *word)
{
    return word[0] == '-' && word[1] && !strchr("0123456789( ", word[1]);
}

static bool parse_words(options_t *options, int argc, char **argv, err_t *err)
{
    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (only_operands || !is_short_option(word))
            options->operands[options->operand_count++] = word;
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (word[1] != '-')
            return err_set(err, ERR_INPUT, "unknown option '%.60s'; see '%s --help'", word,
                           options->command);
        else if (!parse_option(options, argc, argv, &i, err))
            return false;
    }
    return true;
}

static bool check_complete(const options_t *options, err_t *err)
{
    if (options->operand_count > options->max_operands)
        return err_set(err, ERR_INPUT, "unexpected argument '%.60s'; see '%s --help'",
                       options->operands[options->max_operands], options->command);
    if (options->operand_count < options->min_operands)
        return err_set(err, ERR_INPUT, "an argument is missing; usage: %s %s", options->command,
                       options->usage);
    for (option_ref_t ref = {0}; options_next(options, &ref);)
        if (ref.option->required && !options_require(options, ref.option->name, err))
            return false;
    return true;
}

bool options_parse(options_t *options, int argc, char **argv, err_t *err)
{
    help_if_asked(options, argc, argv);
    options->operands = mem_alloc((size_t)argc, sizeof *options->operands);
    for (option_ref_t ref = {0}; options_next(options, &ref);)
        if (ref.option->initial && !options_store(ref, ref.option->initial, err))
            return err_prefix(err, "the default of --%s", ref.option->name);
    return parse_words(options, argc, argv, err) && check_complete(options, err);
}
