/* Registration, and keeping the identity that it gives. It is repeated at every start, which
 * carries a change of name, and shows whether the coordinator still has the spool's database. */
#pragma once

#include "client/worker/link.h"
#include "client/worker/spool.h"

/* The caller fills the first two fields. */
typedef struct {
    const worker_config_t *config;
    double saved_credit; /* as the identity's file has it */
    bool is_unsaved;     /* the identity differs from its file */
    bool is_joining;     /* with a volunteer's key that the coordinator has yet to accept */
} registrar_t;

/* Makes new secrets if they are needed, which fails while units are held under the old ones. */
bool registration_prepare(registrar_t *registrar, const spool_t *spool, err_t *err);
void registration_send(const registrar_t *registrar, link_t *link);

/* Fails only if the key that the worker has just joined with cannot be saved. */
bool registration_accept(registrar_t *registrar, const welcome_t *welcome, const spool_t *spool,
                         err_t *err);

/* Writes the identity if it has changed. New credit alone waits for this, at the end. */
void registration_save(registrar_t *registrar);
