/* The worker: it leases units, computes them, and reports until each report is answered. */
#pragma once

#include "client/worker/config.h"

typedef struct {
    bool was_stopped; /* by a signal, an order or the time limit */
    size_t sent;      /* units whose last report was answered */
    size_t unsent;    /* units that have ended and are still held */
    size_t unworked;  /* the others that are held */
    double work_left; /* seconds that those would take one core */
} worker_outcome_t;

/* Runs until the mode's work is done, or a signal, `curio stop` or the time limit ends it. After a
 * signal the process exits within two seconds, even if a thread is stuck and this cannot return. */
bool worker_run(const worker_config_t *config, worker_outcome_t *outcome, err_t *err);
