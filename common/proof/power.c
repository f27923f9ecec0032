#include "common/proof/power.h"

#include "common/base/memory.h"
#include "common/primality/checkpoint.h"
#include "common/primality/fermat.h"

void power_table_init(power_table_t *table, mod_t *mod, const residue_t *base)
{
    *table = (power_table_t){.mod = mod};
    residue_t *square = mod_residue(mod);
    mod_sqr(mod, square, base);
    mod_keep(mod, square);
    for (size_t i = 0; i < COUNT_OF(table->odd); i++) {
        table->odd[i] = mod_residue(mod);
        if (i == 0)
            mod_copy(mod, table->odd[i], base);
        else
            mod_mul(mod, table->odd[i], table->odd[i - 1], square);
    }
    mod_release(mod, square);
}

void power_table_clear(power_table_t *table)
{
    for (size_t i = 0; table->mod && i < COUNT_OF(table->odd); i++)
        mod_release(table->mod, table->odd[i]);
}

void power_table_steps(const power_table_t *table, residue_t *x, const mpz_t exponent,
                       uint64_t high, uint64_t low)
{
    while (high > low) {
        uint64_t top = high;
        while (top > low && !mpz_tstbit(exponent, top - 1))
            top--;
        /* The window runs from the next set bit to the last one within reach. */
        uint64_t bottom = top;
        if (top > low)
            bottom = mpz_scan1(exponent, top - low > POWER_WIDTH ? top - POWER_WIDTH : low);
        unsigned window = 0;
        for (uint64_t bit = top; bit-- > bottom;)
            window = 2 * window + (unsigned)mpz_tstbit(exponent, bit);
        mod_square_steps(table->mod, x, 0, high - bottom);
        if (window)
            mod_mul(table->mod, x, x, table->odd[window / 2]);
        high = bottom;
    }
}

void power_raise(mod_t *mod, residue_t *x, const mpz_t exponent)
{
    power_table_t table;
    power_table_init(&table, mod, x);
    for (size_t i = 0; i < COUNT_OF(table.odd); i++)
        mod_keep(mod, table.odd[i]);
    power_table_steps(&table, x, exponent, mpz_sizeinbase(exponent, 2) - 1, 0);
    power_table_clear(&table);
}

bool power_base_steps(mod_t *mod, residue_t *x, const mpz_t exponent, uint64_t high, uint64_t low,
                      const task_t *task, err_t *err)
{
    uint64_t done = 0;
    checkpoint_state_t state = {.stage = "check of a proof", .done = &done, .total = high - low};
    checkpoint_t *pace = checkpoint_open(task, mod, &state, err);
    bool ok = true;
    while (ok && done < state.total) {
        uint64_t steps = checkpoint_stride(pace);
        mod_power_steps(mod, x, FERMAT_BASE, exponent, high - done, high - done - steps);
        done += steps;
        ok = checkpoint_poll(pace, err);
    }
    checkpoint_close(pace);
    return ok;
}
