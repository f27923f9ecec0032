#include "common/range/list.h"

#include "common/base/memory.h"
#include "common/base/value.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool list_read_one(int64_t *value, char *text, list_span_t allowed, err_t *err)
{
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && strchr(" \t", end[-1]);)
        *--end = '\0';
    if (!value_parse_integer(value, text, err))
        return false;
    if (*value < allowed.lo)
        return err_set(err, ERR_INPUT, "%" PRId64 " is too small: the least is %" PRId64, *value,
                       allowed.lo);
    if (*value > allowed.hi)
        return err_set(err, ERR_INPUT, "%" PRId64 " is too large: the limit is %" PRId64, *value,
                       allowed.hi);
    return true;
}

bool list_read_span(list_span_t *span, char *text, list_span_t allowed, err_t *err)
{
    char *dots = strstr(text, "..");
    if (dots)
        *dots = '\0';
    if (!list_read_one(&span->lo, text, allowed, err) ||
        !list_read_one(&span->hi, dots ? dots + 2 : text, allowed, err))
        return false;
    return span->lo <= span->hi ||
           err_set(err, ERR_INPUT, "in LO..HI, LO (%" PRId64 ") is above HI (%" PRId64 ")",
                   span->lo, span->hi);
}

static int compare_items(const void *left, const void *right)
{
    int64_t x = *(const int64_t *)left, y = *(const int64_t *)right;
    return (x > y) - (x < y);
}

void list_sort(list_of_values_t *list)
{
    qsort(list->items, list->count, sizeof *list->items, compare_items);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (list->items[i] != list->items[kept - 1])
            list->items[kept++] = list->items[i];
    }
    list->count = kept;
    list->items = mem_resize(list->items, kept, sizeof *list->items);
}

bool list_read(list_of_values_t *list, char *text, list_span_t allowed, size_t most, err_t *err)
{
    list->items = mem_resize(list->items, most, sizeof *list->items);
    list->count = 0;
    for (char *item = text, *comma; item; item = comma ? comma + 1 : NULL) {
        if ((comma = strchr(item, ',')))
            *comma = '\0';
        list_span_t span;
        if (!list_read_span(&span, item, allowed, err))
            return false;
        if (span.hi - span.lo >= (int64_t)(most - list->count))
            return err_set(err, ERR_INPUT, "too many values: the limit is %zu", most);
        for (int64_t value = span.lo; value <= span.hi; value++)
            list->items[list->count++] = value;
    }
    list_sort(list);
    return true;
}

char *list_text(const list_of_values_t *list)
{
    size_t room = 22 * list->count + 1, used = 0;
    char *text = mem_alloc(room, 1);
    for (size_t first = 0, last; first < list->count; first = last + 1) {
        for (last = first;
             last + 1 < list->count && list->items[last + 1] == list->items[last] + 1;)
            last++;
        used += (size_t)snprintf(text + used, room - used, "%s%" PRId64, first > 0 ? "," : "",
                                 list->items[first]);
        if (last - first >= 2)
            used += (size_t)snprintf(text + used, room - used, "..%" PRId64, list->items[last]);
        else
            last = first;
    }
    return text;
}
