#include "common/base/options.h"

#include "common/base/memory.h"
#include "common/base/option_use.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Longer than any option's name. */
#define NAME_SIZE 64

bool options_next(const options_t *options, option_ref_t *ref)
{
    if (ref->option && (++ref->option)->name)
        return true;
    size_t i = ref->group ? (size_t)(ref->group - options->groups) + 1 : 0;
    for (; i < OPTIONS_MAX_GROUPS; i++) {
        *ref = (option_ref_t){&options->groups[i], options->groups[i].table};
        if (ref->option && ref->option->name)
            return true;
    }
    return false;
}

bool options_find(const options_t *options, const char *name, option_ref_t *ref)
{
    for (*ref = (option_ref_t){0}; options_next(options, ref);)
        if (strcmp(ref->option->name, name) == 0)
            return true;
    return false;
}

/* Levenshtein's distance, of texts shorter than NAME_SIZE. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[NAME_SIZE], length = strlen(b);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replace = diagonal + (*a != b[j - 1]);
            size_t add_or_drop = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replace < add_or_drop ? replace : add_or_drop;
        }
    }
    return row[length];
}

const char *options_suggest(const options_t *options, const char *typo)
{
    const char *best = NULL;
    /* Two slips cover swapped letters; in a very short name they would match anything. */
    size_t bound = strlen(typo) > 3 ? 3 : strlen(typo) / 3 + 1;
    for (option_ref_t ref = {0}; options_next(options, &ref);) {
        size_t distance = edit_distance(typo, ref.option->name);
        if (ref.option->help && distance < bound) {
            bound = distance;
            best = ref.option->name;
        }
    }
    return best;
}

void *options_field(option_ref_t ref)
{
    return (char *)ref.group->values + ref.option->offset;
}

static bool check_bounds(const option_t *option, long double value, const char *text, err_t *err)
{
    if (value < (long double)option->min)
        return err_set(err, ERR_INPUT, "'%.60s' is less than %" PRId64, text, option->min);
    int64_t max = !option->max && option->type == OPTION_TYPE_INT ? INT_MAX : option->max;
    if (max && value > (long double)max)
        return err_set(err, ERR_INPUT, "'%.60s' is more than %" PRId64, text, max);
    return true;
}

static bool store_int(const option_t *option, int *field, const char *text, err_t *err)
{
    int64_t value;
    if (!value_parse_integer(&value, text, err) || !check_bounds(option, value, text, err))
        return false;
    *field = (int)value;
    return true;
}

static void list_append(option_list_t *list, const char *text)
{
    list->items = mem_resize(list->items, list->count + 1, sizeof *list->items);
    list->items[list->count++] = text;
}

static bool store(option_ref_t ref, const char *text, err_t *err)
{
    const option_t *option = ref.option;
    void *field = options_field(ref);
    if (!*text)
        return err_set(err, ERR_INPUT, "the value is empty");
    switch (option->type) {
    case OPTION_TYPE_FLAG:
        return value_parse_flag(field, text, err);
    case OPTION_TYPE_TEXT:
        *(const char **)field = text;
        return true;
    case OPTION_TYPE_LIST:
        list_append(field, text);
        return true;
    case OPTION_TYPE_INT:
        return store_int(option, field, text, err);
    case OPTION_TYPE_COUNT:
        return value_parse_count(field, text, err) &&
               check_bounds(option, *(uint64_t *)field, text, err);
    case OPTION_TYPE_SIZE:
        return value_parse_size(field, text, err) &&
               check_bounds(option, *(uint64_t *)field, text, err);
    case OPTION_TYPE_REAL:
        return value_parse_real(field, text, err) &&
               check_bounds(option, *(double *)field, text, err);
    case OPTION_TYPE_DURATION:
        return value_parse_duration(field, text, err) &&
               check_bounds(option, *(double *)field, text, err);
    case OPTION_TYPE_CHOICE:
        return value_parse_choice(field, text, option->choices, err);
    case OPTION_TYPE_CUSTOM:
        break;
    }
    return option->parse(field, text, err);
}

const option_use_t *options_last_use(const options_t *options, const option_t *option)
{
    const option_use_t *use = options->uses;
    while (use && use->option != option)
        use = use->next;
    return use;
}

bool options_set(options_t *options, option_ref_t ref, const char *text, bool on_command_line,
                 err_t *err)
{
    if (ref.option->type == OPTION_TYPE_LIST && !options_last_use(options, ref.option))
        ((option_list_t *)options_field(ref))->count = 0; /* the user's items replace the default */
    option_use_t *use = mem_alloc(1, sizeof *use);
    *use = (option_use_t){ref.option, on_command_line, mem_strdup(text), options->uses};
    options->uses = use;
    return store(ref, use->text, err);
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
    char name[NAME_SIZE];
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
            options_print_help(options);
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
        if (ref.option->initial && !store(ref, ref.option->initial, err))
            return err_prefix(err, "the default of --%s", ref.option->name);
    return parse_words(options, argc, argv, err) && check_complete(options, err);
}

void options_clear(options_t *options)
{
    for (option_ref_t ref = {0}; options_next(options, &ref);)
        if (ref.option->type == OPTION_TYPE_LIST) {
            option_list_t *list = options_field(ref);
            free(list->items);
            *list = (option_list_t){0};
        }
    while (options->uses) {
        option_use_t *use = options->uses;
        options->uses = use->next;
        free(use->text);
        free(use);
    }
    free(options->operands);
    options->operands = NULL;
    options->operand_count = 0;
}

bool options_given(const options_t *options, const char *name)
{
    option_ref_t ref;
    return options_find(options, name, &ref) && options_last_use(options, ref.option);
}

bool options_require(const options_t *options, const char *name, err_t *err)
{
    return options_given(options, name) ||
           err_set(err, ERR_INPUT, "--%s is required; see '%s --help'", name, options->command);
}
