/* What the operator's lists and changes have in common. */
#pragma once

#include <stdint.h>

/* Which rows of a list are wanted. */
typedef struct {
    int64_t id;       /* this row alone; 0 for any */
    const char *name; /* exactly this name; NULL for any */
    const char *part; /* a name that holds this, in either case; NULL for any */
    int64_t after;    /* the last id of the page before */
    int64_t limit;
} listing_t;

/* For the queries of this folder: the condition on table `t`, and the five values that it reads. */
#define LISTING_WHERE(t)                                                                           \
    " WHERE " t ".id BETWEEN ?1 AND ?2 AND (?3 IS NULL OR " t ".name = ?3) "                       \
    "AND (?4 IS NULL OR instr(lower(" t ".name), lower(?4))) ORDER BY " t ".id LIMIT ?5"
#define LISTING_VALUES(listing)                                                                    \
    ((listing)->id ? (listing)->id : (listing)->after + 1),                                        \
        ((listing)->id ? (listing)->id : INT64_MAX), (listing)->name, (listing)->part,             \
        (listing)->limit

/* A change to a flag. */
typedef enum {
    SWITCH_KEEP = -1,
    SWITCH_OFF,
    SWITCH_ON,
} switch_t;
