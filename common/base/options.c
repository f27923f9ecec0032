/* The tables of options: finding an option, and storing its value. */
#include "common/base/options.h"

#include "common/base/memory.h"
#include "common/base/option_use.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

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

/* Levenshtein's distance, of texts shorter than OPTION_NAME_SIZE. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[OPTION_NAME_SIZE], length = strlen(b);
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

bool options_store(option_ref_t ref, const char *text, err_t *err)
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
    return options_store(ref, use->text, err);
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
