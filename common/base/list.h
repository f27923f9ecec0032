/* A list that is linked through its items, each a struct that starts with a list_link_t. */
#pragma once

#include <stddef.h>

typedef struct {
    void *next, *previous; /* NULL at the ends */
} list_link_t;

/* All zeros is an empty list. A copy of the struct takes the items over. */
typedef struct {
    void *first, *last;
} list_head_t;

/* Puts the item after `previous`, or first if that is NULL. */
static inline void list_insert(list_head_t *list, void *previous, void *item)
{
    void **forward = previous ? &((list_link_t *)previous)->next : &list->first;
    list_link_t *next = *forward;
    *(list_link_t *)item = (list_link_t){next, previous};
    *(next ? &next->previous : &list->last) = item;
    *forward = item;
}

static inline void list_remove(list_head_t *list, const void *item)
{
    const list_link_t *link = item;
    list_link_t *next = link->next, *previous = link->previous;
    *(previous ? &previous->next : &list->first) = next;
    *(next ? &next->previous : &list->last) = previous;
}
