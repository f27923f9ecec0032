/* JSON objects as a table for people. */
#pragma once

#include <jansson.h>

typedef enum {
    COLUMN_PLAIN,
    COLUMN_TIME,    /* Unix seconds */
    COLUMN_SECONDS, /* a duration */
} column_type_t;

typedef struct {
    const char *title; /* NULL ends a list */
    const char *key;
    column_type_t type;
} column_t;

/* Prints a heading and a line for each object, with every text made harmless. */
void columns_print(const column_t *columns, const json_t *rows);

/* Prints the value on a line of its own. */
void columns_print_json(const json_t *value);
