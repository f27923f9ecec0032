/* Keeping leases alive, and learning which of them the coordinator no longer wants. */
#pragma once

#include "client/worker/link.h"
#include "client/worker/spool.h"

/* The seconds from the answer to one heartbeat until the next is due. */
double heartbeat_period(const spool_t *spool);
void heartbeat_send(const spool_t *spool, link_t *link);

/* Marks the jobs that are to be handed back. */
void heartbeat_accept(const spool_t *spool, const heartbeat_reply_t *reply);
