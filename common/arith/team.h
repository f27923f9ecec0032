/* Threads that share one product. A run lasts microseconds, too short to sleep between runs, so the
 * members spin for a while before they do. */
#pragma once

typedef struct team team_t;
typedef void team_fn(void *context, unsigned member);

/* `size` counts the calling thread. The team is smaller if the system refuses a thread. */
team_t *team_new(unsigned size);
void team_free(team_t *team);
unsigned team_size(const team_t *team);

/* Runs the function on every member, the caller being member 0, and waits for them all. */
void team_run(team_t *team, team_fn *function, void *context);

/* Within a run: a member says that it has come far enough, and another waits until it has. */
void team_signal(team_t *team, unsigned member);
void team_await(team_t *team, unsigned member);
