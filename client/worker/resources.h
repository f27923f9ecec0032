/* How jobs share a machine: the threads and the memory that each one gets. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int threads;       /* that may run at once */
    size_t own_cache;  /* bytes for each core */
    size_t last_cache; /* bytes that the cores share */
    uint64_t memory;   /* bytes that the jobs may use together */
} machine_t;

/* This machine. A `threads` or `memory` of 0 asks for the default. */
machine_t resources_machine(int threads, uint64_t memory);

/* An upper estimate of the bytes that testing a number takes. */
uint64_t resources_memory(uint64_t digits);

/* The same in the fastest arithmetic, which takes more for a blinded claim and where mod_is_dense()
 * holds. In GMP's slower arithmetic those stay within resources_memory(). */
uint64_t resources_fastest_memory(uint64_t digits, bool is_dense, bool is_claim);

/* The most digits for which resources_memory() fits the machine. */
uint64_t resources_max_digits(const machine_t *machine);

/* The most threads that can usefully share a product that goes through this many bytes. */
int resources_most_threads(const machine_t *machine, size_t working_set);

/* Threads for each test of numbers of this size, whose products go through `working_set` bytes.
 * A job for each core is fastest while all of them fit the cache. Past that they would wait for
 * memory, and fewer jobs with more threads do better. */
int resources_threads(const machine_t *machine, uint64_t digits, size_t working_set);
