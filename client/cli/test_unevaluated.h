/* Answering for a huge number without building it, which can take many seconds. */
#pragma once

#include "common/primality/primality.h"

/* Whether the request is for `auto`, and the expression is slow to evaluate and shows a tiny or an
 * algebraic factor. If so it fills the empty `result`, and the text and digits of `number`. Without
 * `in_decimal`, an algebraic factor is left as terms. */
bool test_unevaluated(result_t *result, number_t *number, const char *expression,
                      const primality_request_t *request, bool in_decimal);
