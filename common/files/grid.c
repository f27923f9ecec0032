#include "common/files/grid.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* PFGW's limit. */
#define MAX_SET_SIZE 1000

void grid_clear(grid_t *grid)
{
    for (int i = 0; i < CANDIDATES_MAX_COLUMNS; i++) {
        free(grid->axes[i].set_text);
        free(grid->axes[i].set);
    }
    *grid = (grid_t){0};
}

static bool read_set(axis_t *axis, const char *text, err_t *err)
{
    const char *end = strchr(text, '}');
    if (!end || end[1])
        return err_set(err, ERR_INPUT, "a set must end with }");
    axis->set_text = mem_printf("%.*s", (int)(end - text), text);
    axis->set = mem_alloc(MAX_SET_SIZE + 1, sizeof *axis->set);
    axis->to = fields_split(axis->set_text, ", \t", axis->set, MAX_SET_SIZE + 1) - 1;
    axis->step = 1;
    return (axis->to >= 0 && axis->to < MAX_SET_SIZE) ||
           err_set(err, ERR_INPUT, "a set must have from 1 to %d members", MAX_SET_SIZE);
}

static bool read_span(axis_t *axis, char *text, err_t *err)
{
    char *all[8], **words = all;
    int count = fields_split(text, " \t", all, 8);
    axis->primes_only = count > 0 && strcasecmp(words[0], "primes") == 0;
    words += axis->primes_only;
    count -= axis->primes_only;
    bool has_step = count == 6 && strcasecmp(words[4], "step") == 0;
    bool is_down = count >= 4 && strcasecmp(words[2], "downto") == 0;
    if ((count != 4 && !has_step) || strcasecmp(words[0], "from") != 0 ||
        (!is_down && strcasecmp(words[2], "to") != 0))
        return err_set(err, ERR_INPUT,
                       "expected 'from X to Y', 'primes from X to Y' or 'in { ... }'");
    if (axis->primes_only && (has_step || is_down))
        return err_set(err, ERR_INPUT, "'primes' cannot be combined with 'step' or 'downto'");

    axis->step = is_down ? -1 : 1;
    if (!fields_integer(&axis->from, words[1], err) || !fields_integer(&axis->to, words[3], err) ||
        (has_step && !fields_integer(&axis->step, words[5], err)))
        return false;
    if (is_down ? axis->step >= 0 : axis->step <= 0)
        return err_set(err, ERR_INPUT, "the step must be %s", is_down ? "negative" : "positive");
    if (is_down ? axis->from < axis->to : axis->from > axis->to)
        return err_set(err, ERR_INPUT, "%s is %s %s", words[1], is_down ? "below" : "above",
                       words[3]);
    if (axis->primes_only && axis->from < 2)
        axis->from = 2;
    return true;
}

static double axis_size(const axis_t *axis)
{
    double size = floor((double)((__int128)axis->to - axis->from) / (double)axis->step) + 1;
    return axis->primes_only ? fmax(1, size / log(fmax(3, (double)axis->to))) : size;
}

bool grid_add(grid_t *grid, char *line, int columns, err_t *err)
{
    int column = tolower((unsigned char)line[0]) - 'a';
    char *rest = line + 1 + strspn(line + 1, " \t");
    if (column < 0 || column >= CANDIDATES_MAX_COLUMNS || *rest != ':')
        return err_set(err, ERR_INPUT, "expected a line such as 'a: from 1 to 100'");
    if (column >= columns || grid->given >> column & 1)
        return err_set(err, ERR_INPUT, "$%c %s", 'a' + column,
                       column >= columns ? "is not in the header" : "has its values already");
    grid->given |= 1U << column;

    rest += 1 + strspn(rest + 1, " \t");
    char *brace = strncasecmp(rest, "in", 2) == 0 ? rest + 2 + strspn(rest + 2, " \t") : NULL;
    axis_t *axis = &grid->axes[column];
    if (!(brace && *brace == '{' ? read_set(axis, brace + 1, err) : read_span(axis, rest, err)))
        return false;

    double rows = 1;
    for (int i = 0; i < columns; i++)
        rows *= grid->given >> i & 1 ? axis_size(&grid->axes[i]) : 1;
    return rows <= CANDIDATES_MAX_COMBINATIONS ||
           err_set(err, ERR_INPUT, "too many combinations: at least %.2g, and the limit is %.2g",
                   rows, CANDIDATES_MAX_COMBINATIONS);
}

bool grid_is_complete(const grid_t *grid, int columns)
{
    return grid->given == (1U << columns) - 1;
}

/* Moves to the first value from `value` on. Returns false if there is none. */
static bool axis_seek(axis_t *axis, __int128 value)
{
    while (axis->primes_only && value <= axis->to && !word_is_prime((uint64_t)value))
        value++;
    axis->value = (int64_t)value;
    return axis->step > 0 ? value <= axis->to : value >= axis->to;
}

bool grid_next(grid_t *grid, int columns, const char **values)
{
    /* As on a counter, the variables below the one that moves on start again. */
    int moved = grid->started ? 0 : columns;
    for (; moved < columns; moved++) {
        axis_t *axis = &grid->axes[moved];
        if (axis_seek(axis, (__int128)axis->value + axis->step))
            break;
    }
    if (grid->started && moved == columns)
        return false;
    grid->started = true;
    for (int i = 0; i < columns; i++) {
        axis_t *axis = &grid->axes[i];
        if (i < moved && !axis_seek(axis, axis->from))
            return false;
        values[i] = axis->set ? axis->set[axis->value] : fields_format(axis->text, axis->value);
    }
    return true;
}
