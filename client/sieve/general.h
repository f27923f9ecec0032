/* Any formula at all. It is evaluated for each candidate that is alive, mod many primes at once. */
#pragma once

#include "client/sieve/tray.h"

/* Adds each of these primes that divides a candidate that is alive. */
void general_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                  factor_list_t *found);

/* The same for one tray and one row, of any kind. */
void general_sieve_row(const tray_t *tray, size_t row);
