/* Which slots of an outline are variables, and the formula that it is then. For this folder only.
 */
#pragma once

#include "common/files/outline.h"
#include "common/range/list.h"

/* n, d and m */
#define VARIABLES_MAX 3

/* A slot that changes by itself. The variable is sign * slot: positive, unless it has both signs.
 */
typedef struct {
    const outline_slot_t *slot;
    int sign;
    int64_t least, most;
    list_of_values_t values; /* empty if there are more than a range can list */
} free_slot_t;

/* A slot is scale * variable + shift. The scale of a constant is 0. */
typedef struct {
    int variable;
    int64_t scale, shift;
} slot_rule_t;

typedef struct {
    const outline_t *outline;
    free_slot_t items[VARIABLES_MAX];
    int count;
    slot_rule_t rules[OUTLINE_MAX_SLOTS];
} variables_t;

/* Fails if there are too many. Slots that are always equal are one variable, and if `may_scale` so
 * are those such as n and 2n+1. Clear `variables` afterwards, even if this fails. */
bool variables_find(variables_t *variables, const outline_t *outline, bool may_scale);

/* For an outline in which nothing changes: takes this slot and those equal to it for a variable. */
void variables_assume(variables_t *variables, const outline_t *outline, int slot);

void variables_clear(variables_t *variables);

/* The outline with letters[i] for variable i. Free it. */
char *variables_formula(const variables_t *variables, const char *letters);
