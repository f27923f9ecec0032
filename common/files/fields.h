/* Taking lines apart. For this folder only. */
#pragma once

#include "common/base/text.h"

/* Ends the line where its comment starts, and returns the comment, or "". A comment is what follows
 * //, or a # at the start or after a blank, or a ; at the start. */
const char *fields_cut_comment(char *line);

/* The first separator outside brackets, where Phi(3,10) has its comma; or else the end. */
char *fields_end(char *field, const char *separators);

/* Splits the text at runs of separators, and returns the count of fields. Those past `most` are
 * left alone. */
int fields_split(char *text, const char *separators, char **fields, int most);

/* A decimal integer, with or without a sign. */
bool fields_integer(int64_t *value, const char *text, err_t *err);

/* Writes the decimal into the end of `text`, and returns where it starts. */
#define FIELDS_INTEGER_SIZE 21
const char *fields_format(char text[FIELDS_INTEGER_SIZE], int64_t value);

/* Lines of words that may stand at the top of a file. */
#define FIELDS_MAX_TITLES 3

/* Whether a line has words, as a title does and an expression does not. */
bool fields_is_prose(const char *line);
