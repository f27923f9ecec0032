/* Factor files, result lines, CSV and snapshots. */
#include "common/files/results.h"
#include "common/files/snapshot.h"
#include "tests/unit/memory_text.h"

#include <stdlib.h>

static void check_record(record_t *record)
{
    /* Those that would take long to evaluate are left to the target for expressions. */
    sparse_t unused;
    err_t err;
    if (!number_parse_sparse(&unused, record->number, &err) || sparse_log10(&unused) > 1e4 ||
        (record->factor &&
         (!number_parse_sparse(&unused, record->factor, &err) || sparse_log10(&unused) > 100)))
        return;
    subject_t subject;
    subject_init(&subject);
    if (record_check(record, &subject, &err) && record->digits == 0)
        abort();
    subject_clear(&subject);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    results_t results = {.text = text_open_memory("fuzz", data, size)};
    result_line_t *line = &results.line;
    snapshot_t snapshot = {0};
    err_t err = {.kind = ERR_INPUT};
    while (results_next(&results, &err) && line->kind != LINE_END) {
        if (line->kind == LINE_RECORD)
            check_record(&line->record);
        else if (line->kind == LINE_LAYOUT && !snapshot_read(&snapshot, line->json, &err))
            break;
    }
    if (err.kind != ERR_INPUT)
        abort();
    snapshot_clear(&snapshot);
    results_clear(&results);
    text_close(results.text);
    return 0;
}
