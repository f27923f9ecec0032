/* Fields of a JSON object that another process sent. One that is missing or of another type is
 * empty or 0. */
#pragma once

#include <jansson.h>

const char *field_text(const json_t *object, const char *key);
double field_number(const json_t *object, const char *key);

/* Prints a text, made harmless and padded to `width` bytes. */
void field_print(const json_t *object, const char *key, int width);
void field_print_line(const json_t *object, const char *key);
