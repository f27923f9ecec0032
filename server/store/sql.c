#include "server/store/connection.h"

#include "common/base/memory.h"

#include <string.h>

bool store_describe_error(store_t *store, err_t *err)
{
    int code = sqlite3_errcode(store->db), cause = sqlite3_system_errno(store->db);
    if (code == SQLITE_BUSY)
        return err_set(err, ERR_SYSTEM, "it is locked by another program");
    bool has_cause = cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN);
    return err_set(err, ERR_SYSTEM, "%s%s%s", sqlite3_errmsg(store->db), has_cause ? ": " : "",
                   has_cause ? strerror(cause) : "");
}

void store_fail(store_t *store)
{
    if (store_failed(store))
        return;
    store->failure_code = sqlite3_errcode(store->db);
    store_describe_error(store, &store->failure);
}

bool store_failed(const store_t *store)
{
    return store->failure.kind != ERR_NONE;
}

bool store_execute(store_t *store, const char *script, err_t *err)
{
    return sqlite3_exec(store->db, script, NULL, NULL, NULL) == SQLITE_OK ||
           store_describe_error(store, err);
}

bool store_take_failure(store_t *store, err_t *err)
{
    if (!store_failed(store))
        return true;
    *err = store->failure;
    store->failure.kind = ERR_NONE;
    return false;
}

sql_value_t sql_of_integer(int64_t integer)
{
    return (sql_value_t){SQLITE_INTEGER, .integer = integer};
}

sql_value_t sql_of_unsigned(uint64_t integer)
{
    return sql_of_integer(integer > INT64_MAX ? INT64_MAX : (int64_t)integer);
}

sql_value_t sql_of_real(double real)
{
    return (sql_value_t){SQLITE_FLOAT, .real = real};
}

sql_value_t sql_of_text(const char *text)
{
    return (sql_value_t){text ? SQLITE_TEXT : SQLITE_NULL, .data = text};
}

sql_value_t sql_of_value(sql_value_t value)
{
    return value;
}

sql_value_t sql_of_end(const sql_t *end)
{
    (void)end;
    return (sql_value_t){0};
}

sql_value_t sql_blob(const void *data, size_t size)
{
    return (sql_value_t){SQLITE_BLOB, .data = size ? data : "", .size = size};
}

sql_value_t sql_id(int64_t id)
{
    return (sql_value_t){id ? SQLITE_INTEGER : SQLITE_NULL, .integer = id};
}

static int bind(sqlite3_stmt *statement, int place, const sql_value_t *value)
{
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, place, value->integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(statement, place, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, place, value->data, -1, SQLITE_STATIC);
    case SQLITE_BLOB:
        return sqlite3_bind_blob64(statement, place, value->data, value->size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, place);
    }
}

static row_t *prepared(store_t *store, const char *text)
{
    size_t slot = (uintptr_t)text % (STATEMENT_SLOTS - 1);
    while (store->statements[slot].text && store->statements[slot].text != text)
        slot = (slot + 1) % STATEMENT_SLOTS;
    row_t *row = &store->statements[slot];
    if (row->text) {
        sqlite3_reset(row->statement);
        return row;
    }
    if (sqlite3_prepare_v3(store->db, text, -1, SQLITE_PREPARE_PERSISTENT, &row->statement, NULL))
        return NULL;
    row->store = store;
    row->text = text;
    return row;
}

row_t *sql_query(store_t *store, sql_t sql)
{
    row_t *row = store_failed(store) ? NULL : prepared(store, sql.text);
    for (int i = 0; row && sql.values[i].type; i++)
        if (bind(row->statement, i + 1, &sql.values[i]) != SQLITE_OK)
            row = NULL;
    if (row)
        return row;
    store_fail(store);
    return &store->no_rows;
}

bool sql_next(row_t *row)
{
    int status = store_failed(row->store) ? SQLITE_DONE : sqlite3_step(row->statement);
    if (status == SQLITE_ROW)
        return true;
    if (status != SQLITE_DONE)
        store_fail(row->store);
    sql_done(row);
    return false;
}

void sql_done(row_t *row)
{
    if (sqlite3_reset(row->statement) != SQLITE_OK)
        store_fail(row->store);
}

int64_t sql_int(row_t *row, int column)
{
    return sqlite3_column_int64(row->statement, column);
}

double sql_real(row_t *row, int column)
{
    return sqlite3_column_double(row->statement, column);
}

const char *sql_text(row_t *row, int column)
{
    return (const char *)sqlite3_column_text(row->statement, column);
}

void sql_copy_bytes(row_t *row, int column, void *bytes, size_t size)
{
    const void *value = sqlite3_column_blob(row->statement, column);
    if ((size_t)sqlite3_column_bytes(row->statement, column) == size)
        memcpy(bytes, value, size);
}

void sql_copy(row_t *row, int column, char *text, size_t size)
{
    const char *value = sql_text(row, column);
    snprintf(text, size, "%s", value ? value : "");
}

char *sql_dup(row_t *row, int column)
{
    const char *value = sql_text(row, column);
    return value ? mem_strdup(value) : NULL;
}

int sql_choice(row_t *row, int column, const char *const *names)
{
    const char *value = sql_text(row, column);
    for (int i = 0; value && names[i]; i++)
        if (strcmp(names[i], value) == 0)
            return i;
    return 0;
}

int64_t sql_run(store_t *store, sql_t sql)
{
    for (row_t *row = sql_query(store, sql); sql_next(row);)
        continue;
    return store_failed(store) ? 0 : sqlite3_changes64(store->db);
}

int64_t sql_insert(store_t *store, sql_t sql)
{
    return sql_run(store, sql) ? sqlite3_last_insert_rowid(store->db) : 0;
}

int64_t sql_get_int(store_t *store, sql_t sql)
{
    row_t *row = sql_query(store, sql);
    int64_t value = sql_next(row) ? sql_int(row, 0) : 0;
    sql_done(row);
    return value;
}

double sql_get_real(store_t *store, sql_t sql)
{
    row_t *row = sql_query(store, sql);
    double value = sql_next(row) ? sql_real(row, 0) : 0;
    sql_done(row);
    return value;
}

char *sql_get_text(store_t *store, sql_t sql)
{
    row_t *row = sql_query(store, sql);
    char *value = sql_next(row) ? sql_dup(row, 0) : NULL;
    sql_done(row);
    return value;
}

void *sql_get_bytes(store_t *store, sql_t sql, size_t *size)
{
    row_t *row = sql_query(store, sql);
    const void *value = sql_next(row) ? sqlite3_column_blob(row->statement, 0) : NULL;
    *size = value ? (size_t)sqlite3_column_bytes(row->statement, 0) : 0;
    void *copy = value ? memcpy(mem_resize(NULL, *size, 1), value, *size) : NULL;
    sql_done(row);
    return copy;
}

bool sql_get_span(store_t *store, sql_t sql, uint64_t *lo, uint64_t *hi)
{
    row_t *row = sql_query(store, sql);
    if (!sql_next(row))
        return false;
    *lo = (uint64_t)sql_int(row, 0);
    *hi = (uint64_t)sql_int(row, 1);
    sql_done(row);
    return true;
}

size_t sql_get_ids(store_t *store, sql_t sql, int64_t *ids, size_t most)
{
    size_t count = 0;
    row_t *row = sql_query(store, sql);
    while (count < most && sql_next(row))
        ids[count++] = sql_int(row, 0);
    sql_done(row);
    return count;
}

static json_t *column_json(row_t *row, int column, const char *hint)
{
    int type = sqlite3_column_type(row->statement, column);
    if (type == SQLITE_NULL)
        return json_null();
    if (strcmp(hint, ":bool") == 0)
        return json_boolean(sql_int(row, column));
    if (strcmp(hint, ":json") == 0)
        return json_loads(sql_text(row, column), JSON_DECODE_ANY, NULL);
    if (type == SQLITE_INTEGER)
        return json_integer(sql_int(row, column));
    if (type == SQLITE_FLOAT)
        return json_real(sql_real(row, column));
    return json_string(sql_text(row, column));
}

static json_t *row_json(row_t *row)
{
    json_t *object = json_object();
    for (int i = 0; i < sqlite3_column_count(row->statement); i++) {
        const char *name = sqlite3_column_name(row->statement, i);
        size_t length = strcspn(name, ":");
        json_t *value = column_json(row, i, name + length);
        char field[128];
        snprintf(field, sizeof field, "%.*s", (int)length, name);
        json_object_set_new_nocheck(object, field, value ? value : json_null());
    }
    return object;
}

json_t *sql_get_rows(store_t *store, sql_t sql)
{
    json_t *rows = json_array();
    for (row_t *row = sql_query(store, sql); sql_next(row);)
        json_array_append_new(rows, row_json(row));
    return rows;
}

json_t *sql_get_object(store_t *store, sql_t sql)
{
    row_t *row = sql_query(store, sql);
    json_t *object = sql_next(row) ? row_json(row) : NULL;
    sql_done(row);
    return object;
}

sqlite3_blob *sql_open_blob(store_t *store, const char *table, const char *column, int64_t row_id)
{
    sqlite3_blob *blob = NULL;
    if (sqlite3_blob_open(store->db, "main", table, column, row_id, 0, &blob) != SQLITE_OK)
        store_fail(store);
    return blob;
}

void sql_read_blob(store_t *store, sqlite3_blob *blob, void *bytes, size_t offset, size_t size)
{
    if (blob && sqlite3_blob_read(blob, bytes, (int)size, (int)offset) != SQLITE_OK)
        store_fail(store);
}
