/* Makes writes, syncs and renames fail. It is linked into a test, or preloaded into a program and
 * set from the environment, as tests/system/faults.py does. */
#pragma once

#include <stdbool.h>

typedef enum {
    FAULT_ONCE, /* that call fails with EIO */
    FAULT_FULL, /* that call and all later ones fail with ENOSPC */
    FAULT_KILL, /* the process dies there, by SIGKILL */
} fault_mode_t;

/* Fails the nth call, counted from 1, among those on paths that begin with `prefix`. A write that
 * fails has written half of its bytes. With n = 0, nothing fails. */
void disk_fault_set(const char *prefix, long n, fault_mode_t mode);

/* Whether the nth call has come. */
bool disk_fault_struck(void);
