/* The one place where text files are decoded. It streams, and gives lines of valid UTF-8.
 *
 * It reads UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and takes a line that is not
 * valid UTF-8 for Windows-1252, with a notice. Lines may end in LF, CRLF or CR. Each comes without
 * its end and without blanks at either side, and no-break spaces become plain ones. A NUL byte is
 * an error. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>

/* Bytes in a line: room for the longest number in decimal. */
#define TEXT_MAX_LINE (128u << 20)

typedef struct text text_t;

/* "-" is standard input. A file that cannot be opened is an ERR_INPUT. */
text_t *text_open(const char *path, err_t *err);

/* Reads on from a copy of the descriptor. `name` stands for the file in messages. */
text_t *text_open_descriptor(const char *name, int fd, err_t *err);

/* Accepts NULL. */
void text_close(text_t *text);

/* Sets *line to the next line, empty ones included, or to NULL at the end. The caller may change
 * the line, which lasts until the next call. */
bool text_next(text_t *text, char **line, err_t *err);

const char *text_name(const text_t *text);

/* The number of the latest line, from 1. */
uint64_t text_line_number(const text_t *text);

/* Whether the latest line is not empty and lacks its newline, so that a crash may have cut it. */
bool text_line_is_cut(const text_t *text);

/* Puts "FILE:LINE" before the message in err, and returns false. */
bool text_blame(const text_t *text, err_t *err);

/* Leaves out the notices, for a file that is read twice. */
void text_keep_quiet(text_t *text);

/* Logs a notice about the latest line, after "FILE:LINE: ". */
void text_notice(const text_t *text, const char *format, ...) PRINTF_LIKE(2, 3);

/* Logs the usual notice if text_line_is_cut. */
void text_notice_if_cut(const text_t *text);
