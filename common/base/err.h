/* The one way to report an error.
 *
 * A function that can fail returns false (or NULL) and fills the caller's err_t, which is its last
 * parameter. The message is one line that names the cause, with no full stop. */
#pragma once

#include <stdbool.h>

typedef enum {
    ERR_NONE,
    ERR_INPUT,   /* what was asked is malformed or past a limit: exit status 2 */
    ERR_SYSTEM,  /* the request was fine but could not be carried out: exit status 1 */
    ERR_STOPPED, /* the caller asked for the job to stop */
} err_kind_t;

typedef struct {
    err_kind_t kind;
    char message[512]; /* cut short if need be */
} err_t;

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* These three return false, so that a function can end with `return err_set(...)`. */
bool err_set(err_t *err, err_kind_t kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* An ERR_SYSTEM whose message ends with ": " and the description of errno. */
bool err_errno(err_t *err, const char *format, ...) PRINTF_LIKE(2, 3);

/* Puts context and ": " before the message that err already holds. */
bool err_prefix(err_t *err, const char *format, ...) PRINTF_LIKE(2, 3);

/* The status with which a program that fails for this reason exits. */
int err_exit_status(const err_t *err);
