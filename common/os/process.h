/* This process and its children: signals, priority, limits, and the manager of services. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Runs arguments[0] in a process group of its own, and returns its id. `output` is both of its
 * outputs, and it keeps `held` open for as long as it lives. */
int os_spawn(const char *const *arguments, int input, int output, int held);

/* Waits for a child's exit status. *signal describes the signal that ended it, or is NULL. */
int os_wait(int child, const char **signal);

/* Takes the places of standard streams that are closed, so that no file gets one of their numbers.
 * Using them still fails. Call it first. */
void os_fill_standard_streams(void);

/* From now on, a read that would wait fails with EAGAIN. */
void os_never_wait(int pipe);

/* From now on SIGINT, SIGTERM and SIGHUP set the flag that this returns. A second signal ends the
 * program at once. Under nohup, SIGHUP stays ignored. */
const atomic_bool *os_catch_stop_signals(void);

/* The signals end the program at once again, even while it waits for input. */
void os_release_stop_signals(void);

bool os_hangup_is_ignored(void); /* as nohup leaves it */

/* After these, such a write fails and does not end the program. */
void os_survive_broken_pipes(void);
void os_survive_file_size_limit(void);

/* Raises the limit on open files toward `wanted`, and returns it. */
uint64_t os_raise_file_limit(uint64_t wanted);

/* Gives the calling thread, and the threads that it starts later, the lowest priority for the
 * processor and the disk, among the threads of its group. It cannot be undone. False if the
 * processor's was refused. */
bool os_lowest_priority(void);

/* Has the calling thread get about a tenth of a processor for which it must compete with one that
 * keeps the present priority. It cannot be undone. */
void os_lower_priority(void);

/* Tells systemd "READY=1", "STOPPING=1" or the like, if systemd started us and is listening. */
void os_notify(const char *state);

/* Whether standard error goes to systemd's journal. */
bool os_logs_to_journal(void);
