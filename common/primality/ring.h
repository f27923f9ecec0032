/* The ring in which a test computes: the residues mod N or, once run->delta is set, the pairs
 * Z + R*sqrt(delta). One set of polynomials then serves both. A result may be an operand too. */
#pragma once

#include "common/primality/run.h"

typedef struct {
    residue_t *z;
    residue_t *r; /* NULL unless it is a pair */
} element_t;

/* New elements, which belong to the run. Releasing one early only saves memory. */
element_t ring_new(run_t *run, long value);
element_t ring_clone(run_t *run, element_t x);
void ring_release(run_t *run, element_t x);

/* result = a*x + b*y + c */
void ring_combine(run_t *run, element_t result, long a, element_t x, long b, element_t y, long c);

/* result = a*x + c */
void ring_scale(run_t *run, element_t result, long a, element_t x, long c);

/* result = x*y + c. For pairs this takes 3 products, or 2 when x is y. */
void ring_mul_add(run_t *run, element_t result, element_t x, element_t y, long c);

/* The products in so many squarings and other multiplications of elements. */
unsigned ring_cost(const run_t *run, unsigned squarings, unsigned multiplications);

/* As mod_keep. */
void ring_keep(run_t *run, element_t x);
