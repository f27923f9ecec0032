#include "common/arith/mod.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *const names[] = {"auto", "avx512", "avx2", "neon", "generic", "gmp"};
const char *kernel_name(kernel_t kernel)
{
    return names[kernel];
}
bool kernel_available(kernel_t kernel)
{
    return kernel != KERNEL_NEON;
}
kernel_t kernel_best(void)
{
    return KERNEL_GMP;
}
bool kernel_parse(kernel_t *kernel, const char *name, err_t *err)
{
    for (*kernel = 0; *kernel < KERNEL_COUNT; ++*kernel)
        if (strcmp(name, names[*kernel]) == 0 && kernel_available(*kernel))
            return true;
    return err_set(err, ERR_INPUT, "unknown kernel '%s'", name);
}
struct residue {
    mpz_t z;
    residue_t *next;
};
struct mod {
    mpz_t n, t;
    residue_t *all;
    uint64_t products;
};
mod_t *mod_new(const mpz_t n, const sparse_t *sparse, const mod_options_t *options)
{
    (void)sparse, (void)options;
    mod_t *mod = mem_alloc(1, sizeof *mod);
    mpz_init_set(mod->n, n);
    mpz_init(mod->t);
    return mod;
}
void mod_free(mod_t *mod)
{
    if (!mod)
        return;
    while (mod->all)
        mod_release(mod, mod->all);
    mpz_clears(mod->n, mod->t, NULL);
    free(mod);
}
mpz_srcptr mod_modulus(const mod_t *mod)
{
    return mod->n;
}
residue_t *mod_residue(mod_t *mod)
{
    residue_t *x = mem_alloc(1, sizeof *x);
    mpz_init(x->z);
    x->next = mod->all;
    return mod->all = x;
}
void mod_release(mod_t *mod, residue_t *x)
{
    residue_t **link = &mod->all;
    while (*link != x)
        link = &(*link)->next;
    *link = x->next;
    mpz_clear(x->z);
    free(x);
}
static void finish(mod_t *mod, residue_t *r, long c)
{
    (c < 0 ? mpz_sub_ui : mpz_add_ui)(mod->t, mod->t, (unsigned long)labs(c));
    mpz_mod(r->z, mod->t, mod->n);
}
void mod_set(mod_t *mod, residue_t *r, const mpz_t value)
{
    mpz_mod(r->z, value, mod->n);
}
void mod_get(mod_t *mod, mpz_t value, const residue_t *x)
{
    (void)mod;
    mpz_set(value, x->z);
}
void mod_set_si(mod_t *mod, residue_t *r, long value)
{
    mod_combine(mod, r, 0, r, 0, NULL, value);
}
void mod_copy(mod_t *mod, residue_t *r, const residue_t *x)
{
    mod_get(mod, r->z, x);
}
void mod_add(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_combine(mod, r, 1, x, 1, y, 0);
}
void mod_sub(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_combine(mod, r, 1, x, -1, y, 0);
}
void mod_combine(mod_t *mod, residue_t *r, long a, const residue_t *x, long b, const residue_t *y,
                 long c)
{
    mpz_mul_si(mod->t, x->z, a);
    if (y)
        (b < 0 ? mpz_submul_ui : mpz_addmul_ui)(mod->t, y->z, (unsigned long)labs(b));
    finish(mod, r, c);
}
bool mod_is_zero(mod_t *mod, const residue_t *x)
{
    (void)mod;
    return mpz_sgn(x->z) == 0;
}
void mod_sqr(mod_t *mod, residue_t *r, const residue_t *x)
{
    mod_mul_add(mod, r, 1, x, x, 0);
}
void mod_mul(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_mul_add(mod, r, 1, x, y, 0);
}
void mod_mul_add(mod_t *mod, residue_t *r, long a, const residue_t *x, const residue_t *y, long c)
{
    mpz_mul(mod->t, x->z, y->z);
    mpz_mul_si(mod->t, mod->t, a);
    finish(mod, r, c);
    mod->products++;
}
void mod_keep(mod_t *mod, residue_t *x)
{
    (void)mod, (void)x;
}
void mod_power_steps(mod_t *mod, residue_t *x, long base, const mpz_t exponent, uint64_t high,
                     uint64_t low)
{
    while (high-- > low)
        mod_mul_add(mod, x, mpz_tstbit(exponent, high) ? base : 1, x, x, 0);
}
void mod_square_steps(mod_t *mod, residue_t *x, long c, uint64_t count)
{
    while (count--)
        mod_mul_add(mod, x, 1, x, x, c);
}
mod_stats_t mod_stats(const mod_t *mod)
{
    return (mod_stats_t){
        .engine = "gmp", .kernel = KERNEL_GMP, .threads = 1, .products = mod->products};
}
size_t mod_working_set(const sparse_t *sparse)
{
    return sparse->count ? sparse->terms[0].exp * 4 : 0;
}
