#include "client/cli/columns.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/value.h"

#include <stdlib.h>
#include <time.h>

/* One long name may spoil its own line, but not the others. */
#define MAX_WIDTH 40

static char *format_time(time_t seconds)
{
    struct tm parts;
    char text[32] = "-";
    if (localtime_r(&seconds, &parts))
        strftime(text, sizeof text, "%Y-%m-%d %H:%M", &parts);
    return mem_strdup(text);
}

static char *format_cell(const column_t *column, const json_t *row)
{
    const json_t *value = json_object_get(row, column->key);
    if (json_string_length(value) > 0)
        return log_escape(json_string_value(value));
    if (!json_is_number(value))
        return mem_strdup(json_is_true(value) ? "yes" : "-");
    if (column->type == COLUMN_TIME)
        return format_time((time_t)json_integer_value(value));
    if (column->type == COLUMN_SECONDS)
        return mem_strdup(value_format_duration(json_number_value(value)).text);
    return mem_printf("%.*f", json_is_real(value) ? 2 : 0, json_number_value(value));
}

/* In characters of UTF-8. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

/* Line 0 is the heading. */
static char *cell_at(const column_t *column, const json_t *rows, size_t line)
{
    return line ? format_cell(column, json_array_get(rows, line - 1)) : mem_strdup(column->title);
}

static int column_width(const column_t *column, const json_t *rows)
{
    int most = 0;
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        char *cell = cell_at(column, rows, line);
        int width = width_of(cell);
        most = width > most && width <= MAX_WIDTH ? width : most;
        free(cell);
    }
    return most;
}

void columns_print(const column_t *columns, const json_t *rows)
{
    size_t count = 0;
    while (columns[count].title)
        count++;
    int *widths = mem_alloc(count, sizeof *widths);
    for (size_t i = 0; i < count; i++)
        widths[i] = column_width(&columns[i], rows);
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < count; i++) {
            char *cell = cell_at(&columns[i], rows, line);
            int padding = widths[i] - width_of(cell);
            if (i + 1 < count)
                printf("%s%*s  ", cell, padding > 0 ? padding : 0, "");
            else
                puts(cell);
            free(cell);
        }
    }
    free(widths);
}

void columns_print_json(const json_t *value)
{
    json_dumpf(value, stdout, JSON_COMPACT);
    putchar('\n');
}
