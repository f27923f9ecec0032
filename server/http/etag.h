/* Entity tags, as in RFC 9110. */
#pragma once

#include <stdbool.h>

/* Whether the value of an If-None-Match field is * or lists `tag`, which has its quotes. It makes
 * no difference whether either is weak. */
bool etag_is_listed(const char *tag, const char *field);
