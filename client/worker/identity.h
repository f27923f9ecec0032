/* Who a worker is to its coordinator. It is kept in the worker's folder, in two copies. */
#pragma once

#include "common/protocol/protocol.h"

/* Texts belong to the identity, and are NULL where they are not known. */
typedef struct {
    const char *server; /* the address last used */
    const char *token;  /* a bundle travels, so it has neither of the secrets */
    const char *key;
    const char *bundle; /* a bundle's random name */

    /* From the coordinator's welcome. */
    const char *coordinator;
    int64_t worker;
    const char *name, *team;
    bool trusted;
    double credit;
} identity_t;

/* Gives all zeros if the folder has none, and fails if every copy is damaged. identity_clear is due
 * even after a failure. */
bool identity_load(identity_t *identity, const char *folder, err_t *err);

bool identity_save(const identity_t *identity, const char *folder, err_t *err);
void identity_clear(identity_t *identity);

/* Puts a copy of `text`, which may be NULL, in one of the fields. True if that changed it. */
bool identity_set(const char **field, const char *text);
