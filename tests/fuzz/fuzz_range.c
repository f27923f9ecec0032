/* Ranges. One that is accepted reads back from its own text, and knows its own candidates. */
#include "common/base/memory.h"
#include "common/range/range.h"

#include <stdlib.h>
#include <string.h>

static void check_candidate(const range_t *range, int64_t d, uint64_t n)
{
    sparse_t number, again;
    char text[SPARSE_TEXT_SIZE];
    err_t err;
    range_candidate(&number, range, d, n);
    if (sparse_compare(&number, 2) < 0 || sparse_log10(&number) > 1e5)
        return;
    if (!number_parse_sparse(&again, sparse_text(text, &number), &err) ||
        !sparse_equal(&number, &again) || !range_locate(range, &number, &d, &n))
        abort();
    range_is_trivial(range, d, n);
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
        check_candidate(&range, range.d[0], range.n_lo);
        check_candidate(&range, range.d[range.d_count - 1], range.n_hi);
        range_clear(&again);
        range_clear(&range);
        free(text);
    }
    free(source);
    return 0;
}
