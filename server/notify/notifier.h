/* Tells the operator of each event, by a webhook and by a command, until it gets through. What is
 * undelivered is in the database, so after a crash an event may arrive twice, but never not at all.
 */
#pragma once

#include "server/core/coordinator.h"

typedef struct {
    const char *webhook, *command; /* NULL for none */
} notifier_settings_t;

typedef struct notifier notifier_t;

/* The settings must outlive it. */
notifier_t *notifier_start(coordinator_t *coordinator, const notifier_settings_t *settings);

/* Call it once the coordinator has stopped and its loop has ended. Accepts NULL. */
void notifier_free(notifier_t *notifier);
