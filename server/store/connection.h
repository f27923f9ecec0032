/* The inside of a store, for the files that open it, query it, make its steps and copy it. */
#pragma once

#include "common/base/durable.h"
#include "server/store/sql.h"

/* Only a program that ignores our lock file, such as the sqlite3 shell, can keep us waiting. */
#define BUSY_MILLISECONDS 2000

/* Several times the queries that the program has, so that probes are short. */
#define STATEMENT_SLOTS 2048

struct row {
    store_t *store;
    const char *text; /* NULL in a free slot */
    sqlite3_stmt *statement;
};

struct store {
    sqlite3 *db;
    char *path;
    durable_lock_t lock; /* held by the one connection that writes */
    err_t failure;       /* the first of this step */
    int failure_code;    /* SQLite's for it */
    err_t lost;          /* set if that took the earlier steps of the transaction with it */
    bool is_locked_out;  /* another program had the write lock at the last try */
    bool has_changes;    /* a step that changed a row has been kept since the last commit */
    bool in_step;
    int64_t changes_before_step;
    row_t statements[STATEMENT_SLOTS];
    row_t no_rows; /* what a query gives after a failure */
};

/* A connection that may write, to a file that nobody else has. It is not locked or upgraded. */
store_t *store_open_as_is(const char *path, err_t *err);

/* Describes the connection's latest error, and returns false. */
bool store_describe_error(store_t *store, err_t *err);

/* Notes the connection's latest error as the step's failure, unless it has one. */
void store_fail(store_t *store);

/* Hands over the failure, if there is one, so that queries run again. */
bool store_take_failure(store_t *store, err_t *err);

/* Runs statements that are not worth keeping, outside any step. */
bool store_execute(store_t *store, const char *script, err_t *err);

/* Refuses a database that this release must not touch. */
bool store_check_version(store_t *store, err_t *err);
bool store_migrate(store_t *store, err_t *err);
