/* Where visitors wait for public answers, which are built off the loop and shared.
 *
 * An answer shows every change that was acknowledged before it was asked for. Many visitors
 * therefore cost each other some waiting, and the coordinator no more than a fixed share of a core.
 */
#pragma once

#include "server/api/public_query.h"
#include "server/api/request.h"

/* Visitors who wait may take up a quarter of so many connections. */
void public_queue_open(coordinator_t *coordinator, int connections);

/* After coordinator_stop, turns away those who wait. Once the loop has ended and every request is
 * cleared, free it. */
void public_queue_close(coordinator_t *coordinator);
void public_queue_free(coordinator_t *coordinator);

/* In place of a reply: the answer to this request's query, with its ETag. `subject` may be NULL,
 * and is copied. Returns true. */
bool public_ask(request_t *request, const resource_t *resource, lane_id_t lane,
                const char *subject);
