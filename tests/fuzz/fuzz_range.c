/* Ranges. One that is accepted reads back from its own text, and knows its own candidates. */
#include "common/base/memory.h"
#include "common/range/locate.h"

#include <stdlib.h>
#include <string.h>

static void check_candidate(const range_t *range, size_t row, uint64_t n)
{
    candidate_t candidate;
    range_candidate(&candidate, range, row, n);
    if (!candidate_is_valid(&candidate) || candidate_size(&candidate) > 1e5)
        return;
    sparse_t again;
    err_t err;
    char *text = candidate_text(&candidate);
    if (range_is_released(range) &&
        !(number_parse_sparse(&again, text, &err) && sparse_equal(&candidate.terms, &again)))
        abort();
    range_is_trivial(range, row, n);
    /* Only a shape promises that its numbers are found. */
    if (candidate.has_terms && range->kind != SEQUENCE_GENERAL &&
        !range_locate(range, &candidate.terms, &row, &n))
        abort();
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *source = mem_printf("%.*s", (int)size, (const char *)data);
    range_t range, again;
    err_t err;
    if (range_parse(&range, source, &err)) {
        char *text = range_text(&range);
        if (!range_parse(&again, text, &err) || range_size(&again) != range_size(&range))
            abort();
        check_candidate(&range, 0, range.n_lo);
        check_candidate(&range, range.row_count - 1, range.n_hi);
        range_clear(&again);
        range_clear(&range);
        free(text);
    }
    free(source);
    return 0;
}
