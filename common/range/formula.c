#include "common/range/formula.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* A d that no range can have, and that can therefore be found again in the text. */
#define STAND_IN (RANGE_MAX_VALUE + 1)

static char *template_of(const range_t *range, int64_t d)
{
    sequence_t sequence;
    range_sequence(&sequence, range, d);
    return sequence_template(&sequence, "n");
}

char *range_formula(const range_t *range)
{
    if (range->d_count == 1)
        return template_of(range, range->d[0]);
    bool m_varies = (range->form->parameters & FORM_M) && range->m == 0;
    if (m_varies || (range->by_f && range->m == 1))
        return mem_strdup(range->form->formula);

    char digits[24];
    size_t length = (size_t)snprintf(digits, sizeof digits, "%" PRId64, STAND_IN);
    char *text = template_of(range, STAND_IN);
    for (char *at = text; (at = strstr(at, digits));) {
        *at = range->by_f ? 'f' : 'd';
        memmove(at + 1, at + length, strlen(at + length) + 1);
    }
    return text;
}
