/* The list of primes, which follows the rulings. */
#pragma once

#include "server/store/store.h"
#include "server/trust/ruling.h"

/* Lists the number as a ruling that has a report says. Returns whether that is news: a first
 * report, or a confirmation. */
bool store_list_prime(store_t *store, int64_t number_id, const ruling_t *ruling);

/* False if it was not listed. */
bool store_unlist_prime(store_t *store, int64_t number_id);

/* The method that is shown for a listed prime, which its confirmation avoids; or NULL. Free it. */
char *store_prime_method(store_t *store, int64_t number_id);
