/* The first half of taking in a report: finding the numbers that its factors are said to divide,
 * and checking them away from the loop. */
#include "server/scheduler/layout.h"
#include "server/scheduler/state.h"
#include "server/scheduler/work.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"

#include <stdlib.h>
#include <string.h>

bool intake_prepare(intake_t *intake, coordinator_t *coordinator, const worker_t *worker,
                    const report_t *report)
{
    store_t *store = coordinator->store;
    *intake = (intake_t){.report = report, .receipt.lease = report->lease};
    range_init(&intake->band);
    intake->numbers = mem_alloc(report->results.count + 1, sizeof *intake->numbers);
    intake->factors = mem_alloc(report->results.count + 1, sizeof *intake->factors);
    lease_t lease;
    band_row_t band;
    bool any = false;
    if (report->factors.count > 0 && leases_load(coordinator, worker, report->lease, &lease) &&
        lease.kind == UNIT_SIEVE && store_band(store, lease.stretch.band_id, &band))
        any = layout_load_range(store, lease.range_id, &band, &intake->band);
    for (size_t i = 0; i < report->results.count; i++) {
        const unit_result_t *result = &report->results.items[i];
        item_t item;
        if (result->factor && leases_load(coordinator, worker, report->lease, &lease) &&
            store_item(store, lease.id, result->id, &item) && !item.has_result) {
            intake->numbers[i] = store_expression(store, result->id);
            any = true;
        }
    }
    return any;
}

static bool divides_candidate(const range_t *band, const unit_factor_t *factor)
{
    if ((uint64_t)factor->d_index >= band->d_count || (uint64_t)factor->n < band->n_lo ||
        (uint64_t)factor->n > band->n_hi)
        return false;
    sparse_t number;
    range_candidate(&number, band, band->d[factor->d_index], (uint64_t)factor->n);
    return sparse_has_factor_ui(&number, factor->p);
}

bool intake_divides(const char *expression, const mpz_t factor)
{
    err_t err;
    sparse_t sparse;
    if (number_parse_sparse(&sparse, expression, &err))
        return sparse_has_factor(&sparse, factor);
    number_t number;
    number_init(&number);
    bool divides = number_parse(&number, expression, &err) && mpz_cmp_ui(factor, 1) > 0 &&
                   mpz_cmp(factor, number.value) < 0 && mpz_divisible_p(number.value, factor);
    number_clear(&number);
    return divides;
}

/* A factor of the number, to be freed, if the worker's is one or if its shape gives one. An
 * algebraic factor may be too long for a message. */
static char *checked_factor(const char *expression, const char *text)
{
    mpz_t factor;
    mpz_init(factor);
    bool divides = text[strspn(text, "0123456789")] == '\0' && mpz_set_str(factor, text, 10) == 0 &&
                   intake_divides(expression, factor);
    mpz_clear(factor);
    if (divides)
        return mem_strdup(text + strspn(text, "0"));
    err_t err;
    sparse_t number, part;
    char terms[SPARSE_TEXT_SIZE];
    if (number_parse_sparse(&number, expression, &err) && algebraic_factor(&part, &number))
        return mem_strdup(sparse_text(terms, &part));
    return NULL;
}

void intake_check(intake_t *intake)
{
    const report_t *report = intake->report;
    for (size_t i = 0; intake->band.form && i < report->factors.count; i++)
        intake->has_false |= !divides_candidate(&intake->band, &report->factors.items[i]);
    for (size_t i = 0; i < report->results.count; i++) {
        const char *text = report->results.items[i].factor;
        if (!intake->numbers[i])
            continue;
        intake->factors[i] = checked_factor(intake->numbers[i], text);
        /* One that fills its field may have been cut short. */
        intake->has_false |= !intake->factors[i] && strlen(text) < PROTOCOL_MAX_FACTOR_DIGITS;
    }
}

void intake_clear(intake_t *intake)
{
    if (!intake->report)
        return;
    for (size_t i = 0; i < intake->report->results.count; i++) {
        free(intake->numbers[i]);
        free(intake->factors[i]);
    }
    free(intake->numbers);
    free(intake->factors);
    range_clear(&intake->band);
}
