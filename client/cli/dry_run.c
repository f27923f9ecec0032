#include "client/cli/dry_run.h"

#include "client/cli/columns.h"
#include "client/cli/json_fields.h"
#include "common/base/log.h"
#include "common/base/value.h"
#include "common/protocol/estimate_json.h"
#include "common/range/barren.h"

#include <stdio.h>
#include <string.h>

static void print_time(const char *name, const json_t *json, const char *key, const char *after)
{
    double seconds = field_number(json, key) * ESTIMATE_DAY_SECONDS;
    printf("%-17s%s%s\n", name, value_format_duration(seconds).text, after);
}

static void print_proofs(const json_t *json)
{
    const char *provable = field_text(json, "provable");
    double digits = field_number(json, "any_shape_digits");
    if (field_number(json, "proof_days") > 0)
        print_time("one proof", json, "proof_days", ", at most");
    if (strcmp(provable, "all") == 0)
        printf("finds            can be proved prime\n");
    else if (strcmp(provable, "some") == 0)
        printf("finds            can be proved in part of the range, and elsewhere stay probable "
               "primes\n");
    else
        printf("finds            stay probable primes, past %.0f digits\n", digits);
}

static void print_lines(const json_t *json)
{
    printf("candidates       %.0f", field_number(json, "candidates"));
    if (field_number(json, "gaps") > 0)
        printf(", less %s%.0f that give no number to test",
               json_is_true(json_object_get(json, "gaps_exact")) ? "" : "about ",
               field_number(json, "gaps"));
    printf("\nsurvivors        %.0f, of a sieve to %.1e\n", field_number(json, "survivors"),
           field_number(json, "depth"));
    printf("core-days        %.3g, before any second tests\n", field_number(json, "core_days"));
    print_time("  sieving", json, "sieve_days", "");
    print_time("  testing", json, "test_days", "");
    printf("expected primes  %.3g\n", field_number(json, "primes"));
    print_proofs(json);
}

void dry_run_print(const range_t *range, bool as_json)
{
    json_t *json = estimate_json(range);
    if (as_json)
        columns_print_json(json);
    else
        print_lines(json);
    if (*field_text(json, "warning"))
        log_warning("%s", field_text(json, "warning"));
    json_decref(json);
}

void dry_run_warn(const range_t *range)
{
    barren_t barren = barren_rows(range);
    if (barren.rows > 0)
        log_warning("%s", barren.warning);
}
