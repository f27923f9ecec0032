/* Allocation that does not return on failure, like GMP's. Sizes that come from outside are checked
 * against their stated limits first. Everything here is released with free(). */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdio.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* These evaluate an argument twice. On some systems uv.h brings the same ones. */
#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif

#define CACHE_LINE 64

/* Passes on what a library has allocated. NULL ends the program, as out of memory. */
void *mem_or_exit(void *block) __attribute__((returns_nonnull));

/* `count` zeroed items. */
void *mem_alloc(size_t count, size_t size) __attribute__((returns_nonnull));

/* Room for `count` items; those past the old end are not initialised. */
void *mem_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

/* `size` zeroed bytes at a multiple of `alignment`, a power of two. MEM_HUGE_PAGE also asks for
 * pages of that size. */
#define MEM_HUGE_PAGE ((size_t)2 << 20)
void *mem_alloc_aligned(size_t alignment, size_t size) __attribute__((returns_nonnull));

char *mem_strdup(const char *text) __attribute__((returns_nonnull));
char *mem_printf(const char *format, ...) PRINTF_LIKE(1, 2) __attribute__((returns_nonnull));

/* A stream that collects what is written to it. After fclose, *text holds *size bytes and a NUL. */
FILE *mem_stream(char **text, size_t *size) __attribute__((returns_nonnull));
