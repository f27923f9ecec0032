/* Flips bits in the results of the arithmetic, as faulty hardware would. The linker puts these
 * wrappers around the real calls. In a program, CURIO_FLIP_AT and CURIO_FLIP_EVERY set them,
 * and a single flip is announced on standard error, so that a test can tell that it landed. */
#pragma once

#include <stdint.h>

/* Damages the result of operation `first`, counted from 1 in this thread, and of every `period`th
 * after it. Squarings, products, copies and conversions each count as one. 0 means never. */
void flip_set(uint64_t first, uint64_t period);

/* The operations since flip_set(). */
uint64_t flip_operations(void);
