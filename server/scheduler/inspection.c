#include "server/scheduler/inspection.h"

#include "common/range/factor.h"
#include "server/scheduler/naming.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/reports.h"
#include "server/store/inspection.h"
#include "server/store/maintenance.h"
#include "server/store/masks.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Further holes are only counted. */
#define MOST_PROBLEMS 100

typedef struct {
    store_t *store;
    json_t *problems;
    int64_t range_id;
    bool complete;
    band_t *band;  /* whose living candidates have not been met yet; NULL in a list */
    namer_t namer; /* for the band */
    uint64_t removed, factored, verified, primes, unfinished, holes;
} range_tally_t;

static void add_hole(range_tally_t *tally, const char *number, const char *flaw)
{
    tally->holes++;
    if (json_array_size(tally->problems) < MOST_PROBLEMS)
        json_array_append_new(tally->problems, json_sprintf("range %" PRId64 ": %.100s %s",
                                                            tally->range_id, number, flaw));
}

/* A factor is stored in decimal or, if it is algebraic, as an expression. */
static bool has_true_factor(const inspected_t *candidate)
{
    if (!candidate->factor)
        return false;
    err_t err;
    number_t factor;
    number_init(&factor);
    bool ok = (mpz_set_str(factor.value, candidate->factor, 10) == 0 ||
               number_parse(&factor, candidate->factor, &err)) &&
              reports_is_factor(candidate->expression, factor.value);
    number_clear(&factor);
    return ok;
}

static bool is_as_named(const inspected_t *candidate)
{
    err_t err;
    number_key_t key;
    return ranges_key_of_text(&key, candidate->expression, &err) &&
           memcmp(&key, &candidate->key, sizeof key) == 0;
}

/* Crosses the candidate off its band. False unless its key and its name are those of its place. */
static bool cross_off(range_tally_t *tally, const inspected_t *candidate)
{
    band_t *band = tally->band;
    if (candidate->d_index >= band->range.row_count)
        return false;
    uint64_t index = band_index(band, candidate->d_index, candidate->n);
    tally->removed -= !band_is_alive(band, index);
    band_remove(band, index);
    candidate_t number;
    band_candidate(&number, band, index);
    if (!candidate_has_value(&number))
        return false;
    new_number_t due = naming_candidate(&tally->namer, &number);
    bool is_right = memcmp(&due.key, &candidate->key, sizeof due.key) == 0 &&
                    (strcmp(due.expression, candidate->expression) == 0 || is_as_named(candidate));
    free((void *)due.expression);
    return is_right;
}

/* What is wrong with the candidate's row, or NULL. */
static const char *find_flaw(range_tally_t *tally, const inspected_t *candidate)
{
    if (tally->band ? !cross_off(tally, candidate) : !is_as_named(candidate))
        return "is stored in the place of another number";
    if (!candidate->state_agrees)
        return "has two states";
    switch (candidate->state) {
    case STATE_FACTORED:
        return has_true_factor(candidate) ? NULL : "has a false factor";
    case STATE_VERIFIED:
        return candidate->has_evidence ? NULL : "has no accepted residue that meets the rule";
    case STATE_PRIME:
        return candidate->has_evidence ? NULL : "has no second proof";
    default:
        return tally->complete ? "is not settled, though the range is complete" : NULL;
    }
}

static void visit(void *context, const inspected_t *candidate)
{
    range_tally_t *tally = context;
    const char *flaw = find_flaw(tally, candidate);
    if (flaw)
        add_hole(tally, candidate->expression, flaw);
    else if (candidate->state == STATE_FACTORED)
        tally->factored++;
    else if (candidate->state == STATE_VERIFIED)
        tally->verified++;
    else if (candidate->state == STATE_PRIME)
        tally->primes++;
    else
        tally->unfinished++;
}

static void inspect_band(range_tally_t *tally, const range_t *span)
{
    err_t err;
    band_t band;
    if (!band_init(&band, span, &err))
        return;
    factor_remove_tiny(&band, NULL);
    band_remove_trivial(&band);
    store_apply_mask(tally->store, tally->range_id, &band);
    tally->removed += band.size - band_count(&band);
    tally->band = &band;
    naming_init(&tally->namer, &band.range);
    store_inspect_candidates(tally->store, tally->range_id, span->n_lo, span->n_hi, visit, tally);
    naming_clear(&tally->namer);
    tally->band = NULL;
    for (uint64_t i = band_next(&band, 0); i < band.size; i = band_next(&band, i + 1)) {
        candidate_t number;
        band_candidate(&number, &band, i);
        char *text = candidate_text(&number);
        add_hole(tally, text, "is missing");
        free(text);
    }
    band_clear(&band);
}

static void inspect_bands(range_tally_t *tally, const range_t *range)
{
    range_t span = *range;
    for (uint64_t n = range->n_lo;
         store_next_opened_band(tally->store, tally->range_id, n, &span.n_lo, &span.n_hi) &&
         span.n_lo <= span.n_hi && span.n_hi <= range->n_hi;
         n = span.n_hi + 1)
        inspect_band(tally, &span);
}

/* Candidates that were not met are in bands to come, unless none is to come. */
static void account_for_the_rest(range_tally_t *tally, uint64_t candidates, bool all_opened)
{
    uint64_t met = tally->removed + tally->factored + tally->verified + tally->primes +
                   tally->unfinished + tally->holes;
    if (met >= candidates)
        return;
    *(all_opened ? &tally->holes : &tally->unfinished) += candidates - met;
    if (all_opened)
        json_array_append_new(tally->problems,
                              json_sprintf("range %" PRId64 ": %" PRIu64 " candidates are missing",
                                           tally->range_id, candidates - met));
}

static json_t *inspect_range(store_t *store, json_t *row, json_t *problems)
{
    range_tally_t tally = {store, problems, json_integer_value(json_object_get(row, "id")),
                           .complete = json_is_true(json_object_get(row, "complete"))};
    range_t range;
    bool has_form = ranges_load(store, tally.range_id, NULL, &range);
    if (has_form) {
        inspect_bands(&tally, &range);
        range_clear(&range);
    } else {
        store_inspect_candidates(store, tally.range_id, 0, INT64_MAX, visit, &tally);
    }
    json_t *candidates = json_object_get(row, "candidates");
    account_for_the_rest(&tally, (uint64_t)json_integer_value(candidates),
                         tally.complete || !has_form);
    return json_pack("{sO sO sO sO sI sI sI sI sI sI}", "id", json_object_get(row, "id"), "title",
                     json_object_get(row, "title"), "complete", json_object_get(row, "complete"),
                     "candidates", candidates, "removed", (json_int_t)tally.removed, "factored",
                     (json_int_t)tally.factored, "verified", (json_int_t)tally.verified, "primes",
                     (json_int_t)tally.primes, "unfinished", (json_int_t)tally.unfinished, "holes",
                     (json_int_t)tally.holes);
}

static json_t *inspect(store_t *store, int64_t range_id)
{
    json_t *problems = json_array();
    json_t *tallies = json_array();
    json_t *ranges = store_inspected_ranges(store);
    store_find_flaws(store, problems);
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        json_t *row = json_array_get(ranges, i);
        if (!range_id || range_id == json_integer_value(json_object_get(row, "id")))
            json_array_append_new(tallies, inspect_range(store, row, problems));
    }
    json_decref(ranges);
    return json_pack("{sb so so}", "ok", json_array_size(problems) == 0, "problems", problems,
                     "ranges", tallies);
}

json_t *inspection_run(const char *database, int64_t range_id, const atomic_bool *stop, err_t *err)
{
    store_t *store = store_open_reader(database, stop, err);
    if (!store)
        return NULL;
    store_begin(store);
    json_t *findings = inspect(store, range_id);
    if (!store_end(store, true, err)) {
        json_decref(findings);
        findings = NULL;
    }
    store_close(store);
    return findings;
}
