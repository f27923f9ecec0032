/* What anyone may read, as the JSON that schema/openapi.yaml describes. Nothing here gives away a
 * hidden name, a private prime, a residue that awaits its check, or a worker's name. */
#pragma once

#include "common/range/range.h"
#include "server/store/store.h"

#include <jansson.h>

/* Parts of queries: a Unix time as RFC 3339, and the first range that shows a number. */
#define SQL_TIME(column) "strftime('%Y-%m-%dT%H:%M:%SZ', " column ", 'unixepoch')"
#define FIRST_RANGE_OF(number)                                                                     \
    "(SELECT min(range_id) FROM (SELECT range_id FROM candidate WHERE number_id = " number         \
    " UNION ALL SELECT range_id FROM early_candidate WHERE number_id = " number ")"                \
    " WHERE (SELECT state FROM range WHERE id = range_id) <> 'loading')"

/* A candidate's state, as the public knows it. A private prime is still under way. */
typedef enum {
    SHOWN_SIEVED,
    SHOWN_WAITING,
    SHOWN_UNDER_WAY,
    SHOWN_COMPOSITE,
    SHOWN_VERIFIED,
    SHOWN_PROBABLE_PRIME,
    SHOWN_PRIME,
    SHOWN_STATES,
} shown_t;

extern const char *const shown_names[SHOWN_STATES];

/* From a state in the tallies, which count every report of a prime as SHOWN_PRIME. */
shown_t public_shown(const char *stored);

/* A candidate that the tallies count as a prime, and the public must not. */
typedef struct {
    int64_t range_id, n, d_index;
    shown_t shown;
} exception_t;

/* Visits those of the ranges from `first_id` to `last_id`. */
typedef void exception_fn(void *context, const exception_t *exception);
void public_each_exception(store_t *store, int64_t first_id, int64_t last_id, exception_fn *visit,
                           void *context);

/* Ranges */

typedef struct {
    int64_t id, n_lo, n_hi, d_count;
    bool all_opened;
    bool has_form; /* if not it is a list of numbers, in which n is the place */
    range_t range; /* only with has_form */
} public_range_t;

/* False, with nothing to clear, if there is none. */
bool public_range_find(store_t *store, int64_t id, public_range_t *range);
void public_range_clear(public_range_t *range);

/* The least id above `id`, or 0. */
int64_t public_range_after(store_t *store, int64_t id);

/* A range's state, as the public knows it. Those that are being worked on come first. */
typedef enum {
    PHASE_ACTIVE,
    PHASE_PAUSED,
    PHASE_STOPPED,
    PHASE_COMPLETE,
    PHASE_CANCELLED,
    PHASE_COUNT,
} phase_t;

extern const char *const phase_names[]; /* NULL last */

typedef struct {
    int64_t id, n_lo, n_hi, d_count, candidates;
    char form[16];
    phase_t phase;
    int64_t counts[SHOWN_STATES];

    /* From public_add_outlooks. */
    int64_t sieve_depth;
    double share_tested, share_verified;
    double seconds_left; /* NAN if it is unknown */

    /* The rest is not for showing: the calls below work from it. */
    bool all_opened;
    bool stored[SHOWN_STATES]; /* whether the tallies have any candidate in this state */
    int64_t first_private;     /* the least n of a private prime */
    double whole_cost, tested_cost, verified_cost, recent_cost, recent_seconds, age;
} range_progress_t;

typedef struct {
    range_progress_t *ranges; /* by id; to be freed */
    size_t count;
} range_survey_t;

/* The ranges from `first_id` to `last_id`, at a microsecond or two for each. */
range_survey_t public_survey(store_t *store, int64_t first_id, int64_t last_id);

/* Completes some of a survey's ranges, in any order, for showing. Call it once for each. */
void public_add_outlooks(store_t *store, range_progress_t *ranges, size_t count);

/* Needs its outlook. With `short_list`, a long list of d is cut short, and the options that hold it
 * are left out. */
json_t *public_range_json(store_t *store, const range_progress_t *range, bool short_list);

/* How many values of n would be tested, had the tests so far been made strictly in order. */
int64_t public_tested_width(store_t *store, const public_range_t *range);

/* Both ends of each span are included. Rows are places in the range's list of d. */
typedef struct {
    int64_t from, to, first_row, last_row;
    int64_t columns; /* at most */
} map_view_t;

#define MAP_MAX_COLUMNS 240
#define MAP_MAX_ROWS 16

/* Prints its JSON. The view must lie within the range. One that is too large to count candidate by
 * candidate is widened to whole tiles. */
void public_print_map(FILE *file, store_t *store, const public_range_t *range,
                      const map_view_t *view);

/* A stored number's state, and its factor, accepted residue or prime. NULL if no range has it. */
json_t *public_candidate(store_t *store, int64_t number_id);

/* Primes */

typedef enum {
    PRIMES_OLDEST_FIRST,
    PRIMES_NEWEST_FIRST,
    PRIMES_SHORTEST_FIRST,
    PRIMES_LONGEST_FIRST,
} prime_order_t;

/* A filter that is 0 or NULL lets everything through. */
typedef struct {
    prime_order_t order;
    const char *verdict; /* never NULL */
    const char *state, *form, *finder;
    int64_t range, min_digits, max_digits;
    int64_t after_digits, after_id; /* the last prime of the page before; 0 for the first page */
    int64_t limit;
} prime_filter_t;

json_t *public_primes(store_t *store, const prime_filter_t *filter);

/* Over all pages. */
int64_t public_prime_count(store_t *store, const prime_filter_t *filter);

/* NULL if there is none. */
json_t *public_prime(store_t *store, int64_t id);

/* The search as a whole */

/* The fields of the status but for its ranges. */
json_t *public_summary(store_t *store);

/* The volunteers and the teams by falling credit: `limit` of each, after the first `offset`. */
json_t *public_standings(store_t *store, int64_t offset, int64_t limit);

/* The work of each of the last `count` spans of `step` seconds. A step is a whole number of hours,
 * or else a minute, of which the last 120 are kept. */
json_t *public_throughput(store_t *store, int64_t step, int64_t count);

/* Seconds since work first came back; 0 if none has. */
int64_t public_age(store_t *store);

/* Named figures for the metrics, beyond those of the status. */
json_t *public_gauges(store_t *store);
