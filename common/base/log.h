/* The log: one line on standard error for each event, from any thread.
 *
 * A message may hold anyone's text. Control characters, the marks that reorder text, and bytes that
 * are not UTF-8 are written as \xNN, so that nobody can forge a line or steer a terminal. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>

typedef enum {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO, /* the default */
    LOG_LEVEL_DEBUG,
} log_level_t;

/* In the order of log_level_t and with NULL last, as the choices of an option. */
extern const char *const log_level_names[];

void log_set_level(log_level_t level);

/* For daemons: start each line with the time in UTC or, when standard error is systemd's journal,
 * which keeps the time itself, with the line's priority. */
void log_use_timestamps(void);

/* Messages are cut at about 2,000 bytes. errno is left as it was. */
void log_line(log_level_t level, const char *format, ...) PRINTF_LIKE(2, 3);
#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_line(LOG_LEVEL_DEBUG, __VA_ARGS__)

/* Whether standard error is a terminal on which a line can be redrawn. */
bool log_is_terminal(void);

/* Draws a line of progress under the log, in place of the last one and cut to the terminal's width.
 * It does nothing unless log_is_terminal. */
void log_progress(const char *format, ...) PRINTF_LIKE(1, 2);

/* Takes that line away. Call it before printing a result on standard output, and at the end. */
void log_progress_clear(void);

/* A copy of the text that is harmless in the same way, for printing elsewhere. Free it. */
char *log_escape(const char *text);
