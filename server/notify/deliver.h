/* Carries one event to the operator, waiting for the outcome. Call these off the event loop.
 * They give up within a moment once `stop` is set. */
#pragma once

#include "common/base/err.h"

#include <jansson.h>
#include <stdatomic.h>

typedef bool deliver_fn(const char *target, const json_t *event, const atomic_bool *stop,
                        err_t *err);

/* POSTs the event to a URL, which must answer 2xx. A URL is often a secret: no error quotes it. */
deliver_fn deliver_post;

/* Runs a shell command, which must exit with 0. The event reaches it on standard input and in the
 * environment, never in the command's text. */
deliver_fn deliver_run;

/* Refuses all but an http or https URL. It has the signature of an option's parser. */
bool deliver_parse_url(void *field, const char *text, err_t *err);
