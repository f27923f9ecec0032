/* Queries, for the files of this folder alone.
 *
 *     sql_run(store, SQL("UPDATE range SET priority = ?2 WHERE id = ?1", id, priority));
 *
 *     for (row_t *row = sql_query(store, SQL("SELECT id, name FROM team")); sql_next(row);)
 *         use(sql_int(row, 0), sql_text(row, 1));
 *
 * A query's text must be a constant: its statement is prepared once and found by its address. */
#pragma once

#include "server/store/store.h"

#include <jansson.h>
#include <sqlite3.h>
#include <stddef.h>

typedef struct {
    int type; /* SQLITE_INTEGER and so on; 0 ends a list */
    int64_t integer;
    double real;
    const void *data;
    size_t size;
} sql_value_t;

typedef struct {
    const char *text;
    const sql_value_t *values;
} sql_t;

/* A query with a value for each of its parameters, bound as its C type says: an integer, a double,
 * a text (NULL for NULL) or a sql_value_t. They must last until its rows are read. More than 14
 * values do not compile. */
#define SQL(...) SQL_WITH(__VA_ARGS__, SQL_8_ENDS, SQL_8_ENDS)

sql_value_t sql_blob(const void *data, size_t size);

/* NULL in place of 0, for a reference to no row. */
sql_value_t sql_id(int64_t id);

/* Returns the number of rows that it changed. */
int64_t sql_run(store_t *store, sql_t sql);

/* Returns the id of the row that it added, or 0 if it added none. */
int64_t sql_insert(store_t *store, sql_t sql);

/* The first column of the first row; 0, 0.0 or NULL without one. Free a text or bytes. */
int64_t sql_get_int(store_t *store, sql_t sql);
double sql_get_real(store_t *store, sql_t sql);
char *sql_get_text(store_t *store, sql_t sql);
void *sql_get_bytes(store_t *store, sql_t sql, size_t *size);

/* The first two columns of the first row. False, with nothing set, without one. */
bool sql_get_span(store_t *store, sql_t sql, uint64_t *lo, uint64_t *hi);

/* The first column of up to `most` rows. Returns how many there were. */
size_t sql_get_ids(store_t *store, sql_t sql, int64_t *ids, size_t most);

/* An array with an object for each row, and the first row's object or NULL. Columns give their
 * names to the fields. One named "name:bool" gives true or false, and "name:json" is parsed. */
json_t *sql_get_rows(store_t *store, sql_t sql);
json_t *sql_get_object(store_t *store, sql_t sql);

typedef struct row row_t;

/* Read the rows until sql_next is false, or call sql_done. Until then the same query must not be
 * started again. */
row_t *sql_query(store_t *store, sql_t sql);
bool sql_next(row_t *row);
void sql_done(row_t *row);

int64_t sql_int(row_t *row, int column);
double sql_real(row_t *row, int column);

/* Both are NULL for NULL. The first lasts until the next row, and the second is to be freed. */
const char *sql_text(row_t *row, int column);
char *sql_dup(row_t *row, int column);

/* Copies a text into `size` bytes, cut short if need be; NULL gives "". */
void sql_copy(row_t *row, int column, char *text, size_t size);

/* Copies a blob of just `size` bytes. Any other value leaves them alone. */
void sql_copy_bytes(row_t *row, int column, void *bytes, size_t size);

/* The place of a text in `names`, which has NULL last; 0 if it is not there. */
int sql_choice(row_t *row, int column, const char *const *names);

/* Reads part of a large blob, without the rest. A failure is the step's, and reads nothing. */
sqlite3_blob *sql_open_blob(store_t *store, const char *table, const char *column, int64_t row_id);
void sql_read_blob(store_t *store, sqlite3_blob *blob, void *bytes, size_t offset, size_t size);

/* The rest is how SQL() works. */
sql_value_t sql_of_integer(int64_t integer);
sql_value_t sql_of_unsigned(uint64_t integer);
sql_value_t sql_of_real(double real);
sql_value_t sql_of_text(const char *text);
sql_value_t sql_of_value(sql_value_t value);
sql_value_t sql_of_end(const sql_t *end);

// clang-format off
#define SQL_END ((const sql_t *)NULL) /* of a type that no value has */
#define SQL_8_ENDS SQL_END, SQL_END, SQL_END, SQL_END, SQL_END, SQL_END, SQL_END, SQL_END
#define SQL_OF(x) _Generic((x), double: sql_of_real, char *: sql_of_text, \
    const char *: sql_of_text, sql_value_t: sql_of_value, uint64_t: sql_of_unsigned, \
    const sql_t *: sql_of_end, default: sql_of_integer)(x)
#define SQL_LAST(x) {.size = sizeof(struct { char any; \
    _Static_assert(_Generic((x), const sql_t *: 1, default: 0), "too many values for SQL()"); })}
#define SQL_WITH(...) SQL_LIST(__VA_ARGS__)
#define SQL_LIST(text, a, b, c, d, e, f, g, h, i, j, k, l, m, n, last, ...) \
    ((sql_t){text, (const sql_value_t[]){SQL_OF(a), SQL_OF(b), SQL_OF(c), SQL_OF(d), SQL_OF(e), \
        SQL_OF(f), SQL_OF(g), SQL_OF(h), SQL_OF(i), SQL_OF(j), SQL_OF(k), SQL_OF(l), SQL_OF(m), \
        SQL_OF(n), SQL_LAST(last)}})
// clang-format on
