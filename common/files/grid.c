#include "common/files/grid.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* PFGW's limit. */
#define MAX_SET_SIZE 1000

/* An ABC2 file of more rows than this is refused. */
#define MAX_COMBINATIONS 4e9

void grid_clear(abc2_grid_t *grid)
{
    for (int i = 0; i < HEADER_MAX_COLUMNS; i++) {
        free(grid->variables[i].set_text);
        free(grid->variables[i].set);
    }
    *grid = (abc2_grid_t){0};
}

static bool read_set(variable_t *variable, const char *text, err_t *err)
{
    const char *end = strchr(text, '}');
    if (!end || end[1])
        return err_set(err, ERR_INPUT, "a set must end with }");
    variable->set_text = mem_printf("%.*s", (int)(end - text), text);
    variable->set = mem_alloc(MAX_SET_SIZE + 1, sizeof *variable->set);
    variable->to = fields_split(variable->set_text, ", \t", variable->set, MAX_SET_SIZE + 1) - 1;
    variable->step = 1;
    return (variable->to >= 0 && variable->to < MAX_SET_SIZE) ||
           err_set(err, ERR_INPUT, "a set must have from 1 to %d members", MAX_SET_SIZE);
}

static bool read_span(variable_t *variable, char *text, err_t *err)
{
    char *all[8], **words = all;
    int count = fields_split(text, " \t", all, 8);
    variable->primes_only = count > 0 && strcasecmp(words[0], "primes") == 0;
    words += variable->primes_only;
    count -= variable->primes_only;
    bool has_step = count == 6 && strcasecmp(words[4], "step") == 0;
    bool is_down = count >= 4 && strcasecmp(words[2], "downto") == 0;
    if ((count != 4 && !has_step) || strcasecmp(words[0], "from") != 0 ||
        (!is_down && strcasecmp(words[2], "to") != 0))
        return err_set(err, ERR_INPUT,
                       "expected 'from X to Y', 'primes from X to Y' or 'in { ... }'");
    if (variable->primes_only && (has_step || is_down))
        return err_set(err, ERR_INPUT, "'primes' cannot be combined with 'step' or 'downto'");

    variable->step = is_down ? -1 : 1;
    if (!fields_integer(&variable->from, words[1], err) ||
        !fields_integer(&variable->to, words[3], err) ||
        (has_step && !fields_integer(&variable->step, words[5], err)))
        return false;
    if (is_down ? variable->step >= 0 : variable->step <= 0)
        return err_set(err, ERR_INPUT, "the step must be %s", is_down ? "negative" : "positive");
    if (is_down ? variable->from < variable->to : variable->from > variable->to)
        return err_set(err, ERR_INPUT, "%s is %s %s", words[1], is_down ? "below" : "above",
                       words[3]);
    if (variable->primes_only && variable->from < 2)
        variable->from = 2;
    return true;
}

static double variable_size(const variable_t *variable)
{
    double size =
        floor((double)((__int128)variable->to - variable->from) / (double)variable->step) + 1;
    return variable->primes_only ? fmax(1, size / log(fmax(3, (double)variable->to))) : size;
}

bool grid_add(abc2_grid_t *grid, char *line, int columns, err_t *err)
{
    int column = tolower((unsigned char)line[0]) - 'a';
    char *rest = line + 1 + strspn(line + 1, " \t");
    if (column < 0 || column >= HEADER_MAX_COLUMNS || *rest != ':')
        return err_set(err, ERR_INPUT, "expected a line such as 'a: from 1 to 100'");
    if (column >= columns || grid->given >> column & 1)
        return err_set(err, ERR_INPUT, "$%c %s", 'a' + column,
                       column >= columns ? "is not in the header" : "has its values already");
    grid->given |= 1U << column;

    rest += 1 + strspn(rest + 1, " \t");
    char *brace = strncasecmp(rest, "in", 2) == 0 ? rest + 2 + strspn(rest + 2, " \t") : NULL;
    variable_t *variable = &grid->variables[column];
    if (!(brace && *brace == '{' ? read_set(variable, brace + 1, err)
                                 : read_span(variable, rest, err)))
        return false;

    double rows = 1;
    for (int i = 0; i < columns; i++)
        rows *= grid->given >> i & 1 ? variable_size(&grid->variables[i]) : 1;
    return rows <= MAX_COMBINATIONS ||
           err_set(err, ERR_INPUT, "too many combinations: at least %.2g, and the limit is %.2g",
                   rows, MAX_COMBINATIONS);
}

bool grid_is_complete(const abc2_grid_t *grid, int columns)
{
    return grid->given == (1U << columns) - 1;
}

/* Moves to the first value from `value` on. Returns false if there is none. */
static bool variable_seek(variable_t *variable, __int128 value)
{
    while (variable->primes_only && value <= variable->to && !word_is_prime((uint64_t)value))
        value++;
    variable->value = (int64_t)value;
    return variable->step > 0 ? value <= variable->to : value >= variable->to;
}

bool grid_next(abc2_grid_t *grid, int columns, const char **values)
{
    assert(grid_is_complete(grid, columns));
    /* As on a counter, the variables below the one that moves on start again. */
    int moved = grid->started ? 0 : columns;
    for (; moved < columns; moved++) {
        variable_t *variable = &grid->variables[moved];
        if (variable_seek(variable, (__int128)variable->value + variable->step))
            break;
    }
    if (grid->started && moved == columns)
        return false;
    grid->started = true;
    for (int i = 0; i < columns; i++) {
        variable_t *variable = &grid->variables[i];
        if (i < moved && !variable_seek(variable, variable->from))
            return false;
        values[i] = variable->set ? variable->set[variable->value]
                                  : fields_format(variable->text, variable->value);
    }
    return true;
}
