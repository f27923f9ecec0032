/* The powers that proofs need. Those of a full-size base go by sliding windows. */
#pragma once

#include "common/primality/task.h"

/* The cheapest for 64 bits: 4 products for the table, and 16 for the windows. A wider one would
 * compute a blinded claim a tenth faster, and take more memory than the test itself. */
#define POWER_WIDTH 3

typedef struct {
    mod_t *mod;
    residue_t *odd[1 << (POWER_WIDTH - 1)]; /* base^1, base^3, base^5, ... */
} power_table_t;

/* Costs four products and as many residues; a step then needs a quarter of a product. Their
 * transforms are not kept, since for a blinded claim that would take much memory. */
void power_table_init(power_table_t *table, mod_t *mod, const residue_t *base);

/* Accepts a table of all zeros. */
void power_table_clear(power_table_t *table);

/* As mod_power_steps(), with the table's base. */
void power_table_steps(const power_table_t *table, residue_t *x, const mpz_t exponent,
                       uint64_t high, uint64_t low);

/* x = x^exponent, for an exponent >= 1. */
void power_raise(mod_t *mod, residue_t *x, const mpz_t exponent);

/* mod_power_steps() with the base of the Fermat test. Fails only when stopped. */
bool power_base_steps(mod_t *mod, residue_t *x, const mpz_t exponent, uint64_t high, uint64_t low,
                      const task_t *task, err_t *err);
