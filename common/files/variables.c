#include "common/files/variables.h"

#include "common/base/memory.h"
#include "common/range/range.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int sign_of(const outline_slot_t *slot)
{
    return slot->least < 0 && slot->most <= 0 ? -1 : 1;
}

static int64_t spread_of(const outline_slot_t *slot)
{
    return slot->most - slot->least;
}

/* False if the list is full. */
static bool insert(list_of_values_t *list, int64_t value)
{
    size_t lo = 0;
    for (size_t hi = list->count; lo < hi;) {
        size_t middle = lo + (hi - lo) / 2;
        if (list->items[middle] == value)
            return true;
        if (list->items[middle] < value)
            lo = middle + 1;
        else
            hi = middle;
    }
    if (list->count == RANGE_MAX_ROWS)
        return false;
    memmove(list->items + lo + 1, list->items + lo, (list->count++ - lo) * sizeof value);
    list->items[lo] = value;
    return true;
}

static void add_variable(variables_t *variables, const outline_slot_t *slot)
{
    int sign = sign_of(slot);
    free_slot_t *variable = &variables->items[variables->count++];
    *variable = (free_slot_t){slot, sign, sign > 0 ? slot->least : -slot->most,
                              sign > 0 ? slot->most : -slot->least};
    list_of_values_t *values = &variable->values;
    values->items = mem_resize(NULL, RANGE_MAX_ROWS, sizeof *values->items);
    slot_reader_t reader = {slot};
    bool fits = true;
    while (fits && reader.taken < variables->outline->count)
        fits = insert(values, sign * outline_next(&reader));
    values->count = fits ? values->count : 0;
}

static bool obeys(const variables_t *variables, const outline_slot_t *slot, slot_rule_t rule)
{
    const free_slot_t *variable = &variables->items[rule.variable];
    slot_reader_t own = {slot}, other = {variable->slot};
    while (own.taken < variables->outline->count) {
        if (outline_next(&own) !=
            (__int128)rule.scale * variable->sign * outline_next(&other) + rule.shift)
            return false;
    }
    return true;
}

/* The ends of a slot that follows a variable give its rule, but for the sign. */
static bool find_rule(slot_rule_t *rule, const variables_t *variables, const outline_slot_t *slot,
                      bool may_scale)
{
    for (int i = 0; i < 2 * variables->count; i++) {
        const free_slot_t *variable = &variables->items[i / 2];
        int64_t scale = (i % 2 ? -1 : 1) * spread_of(slot) / spread_of(variable->slot);
        __int128 shift = (i % 2 ? slot->most : slot->least) - (__int128)scale * variable->least;
        *rule = (slot_rule_t){i / 2, scale, (int64_t)shift};
        bool is_allowed = may_scale ? shift > -RANGE_MAX_VALUE && shift < RANGE_MAX_VALUE
                                    : shift == 0 && llabs(scale) == 1;
        if (is_allowed && obeys(variables, slot, *rule))
            return true;
    }
    return false;
}

/* Of n, n+1 and 2n+1, n comes first, so that the others follow it with whole scales. */
static int compare_slots(const void *left, const void *right)
{
    const outline_slot_t *x = *(const outline_slot_t *const *)left,
                         *y = *(const outline_slot_t *const *)right;
    if (spread_of(x) != spread_of(y))
        return spread_of(x) < spread_of(y) ? -1 : 1;
    if (llabs(x->least) != llabs(y->least))
        return llabs(x->least) < llabs(y->least) ? -1 : 1;
    return (x > y) - (x < y);
}

bool variables_find(variables_t *variables, const outline_t *outline, bool may_scale)
{
    *variables = (variables_t){outline};
    const outline_slot_t *order[OUTLINE_MAX_SLOTS];
    for (int i = 0; i < outline->slot_count; i++)
        order[i] = &outline->slots[i];
    qsort(order, (size_t)outline->slot_count, sizeof(outline_slot_t *), compare_slots);
    for (int i = 0; i < outline->slot_count; i++) {
        slot_rule_t *rule = &variables->rules[order[i] - outline->slots];
        *rule = (slot_rule_t){.shift = order[i]->first};
        if (spread_of(order[i]) == 0 || find_rule(rule, variables, order[i], may_scale))
            continue;
        if (variables->count == VARIABLES_MAX)
            return false;
        *rule = (slot_rule_t){variables->count, sign_of(order[i])};
        add_variable(variables, order[i]);
    }
    return true;
}

void variables_assume(variables_t *variables, const outline_t *outline, int slot)
{
    *variables = (variables_t){outline};
    add_variable(variables, &outline->slots[slot]);
    for (int i = 0; i < outline->slot_count; i++) {
        const outline_slot_t *other = &outline->slots[i];
        variables->rules[i] = llabs(other->first) == variables->items->least
                                  ? (slot_rule_t){.scale = sign_of(other)}
                                  : (slot_rule_t){.shift = other->first};
    }
}

void variables_clear(variables_t *variables)
{
    for (int i = 0; i < variables->count; i++)
        free(variables->items[i].values.items);
    variables->count = 0;
}

static void put_slot(FILE *file, slot_rule_t rule, char letter)
{
    if (rule.scale == 0)
        fprintf(file, "%" PRId64, rule.shift);
    else if (rule.scale == 1 && rule.shift == 0)
        fputc(letter, file);
    else if (rule.scale == 1)
        fprintf(file, "(%c%+" PRId64 ")", letter, rule.shift);
    else
        fprintf(file, "(%" PRId64 "*%c%+" PRId64 ")", rule.scale, letter, rule.shift);
}

char *variables_formula(const variables_t *variables, const char *letters)
{
    char *formula;
    size_t size;
    FILE *stream = mem_stream(&formula, &size);
    int slot = 0;
    for (const char *at = variables->outline->text; *at; at++) {
        bool has_sign = at[0] == '+' && at[1] == OUTLINE_SLOT;
        at += has_sign;
        if (*at != OUTLINE_SLOT) {
            fputc(*at, stream);
            continue;
        }
        slot_rule_t rule = variables->rules[slot];
        int sign = has_sign ? sign_of(&variables->outline->slots[slot]) : 1;
        if (has_sign)
            fputc(sign < 0 ? '-' : '+', stream);
        put_slot(stream, (slot_rule_t){.scale = sign * rule.scale, .shift = sign * rule.shift},
                 letters[rule.variable]);
        slot++;
    }
    fclose(stream);
    return formula;
}
