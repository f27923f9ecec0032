/* What ISO C lacks for text: encodings, patterns, and streams that are not files. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Turns bytes into UTF-8 at *out, which has `room`, and moves on past both. Half a character at
 * the end is left. It fails with EILSEQ at a bad one, and otherwise if the encoding is unknown. */
bool os_decode(const char *encoding, char **in, size_t *left, char **out, size_t room);

/* The pattern is one of the shell's, and letter case does not count. */
bool os_matches(const char *pattern, const char *text);

/* A stream that collects what is written to it. After fclose, *text holds *size bytes and a NUL. */
FILE *os_memory_stream(char **text, size_t *size);

/* A stream that hands what is written to a function, which returns how much it took. */
FILE *os_callback_stream(ptrdiff_t (*take)(void *context, const char *, size_t), void *context);

/* These are the C library's own where it has them.
 * NOLINTBEGIN(readability-redundant-declaration) */
char *stpcpy(char *, const char *);
char *strcasestr(const char *, const char *);
char *strsep(char **, const char *);
/* NOLINTEND(readability-redundant-declaration) */
