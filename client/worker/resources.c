#include "client/worker/resources.h"

#include "common/base/memory.h"
#include "common/os/machine.h"

enum {
    /* A test of 2.7 million digits stays under 200 MB, with its checks and its proof. */
    BYTES_PER_DIGIT = 72,
    /* A blinded claim keeps a table of powers too. */
    BYTES_PER_CLAIM_DIGIT = 100,

    /* With no short cut, and with the longer transforms that repeating digits call for. */
    BYTES_PER_DENSE_DIGIT = 300,
    BYTES_PER_JOB = 4 << 20,

    /* With less of each product than this, a thread spends its time waiting for the others. */
    MIN_BYTES_PER_THREAD = 1 << 20,
};

machine_t resources_machine(int threads, uint64_t memory)
{
    return (machine_t){
        .threads = threads ? threads : os_cpus(),
        .own_cache = os_cache_size(2),
        .last_cache = os_cache_size(3),
        .memory = memory ? memory : os_memory() / 2,
    };
}

uint64_t resources_memory(uint64_t digits)
{
    return BYTES_PER_JOB + BYTES_PER_DIGIT * digits;
}

uint64_t resources_fastest_memory(uint64_t digits, bool is_dense, bool is_claim)
{
    if (is_dense)
        return BYTES_PER_JOB + BYTES_PER_DENSE_DIGIT * digits;
    return is_claim ? BYTES_PER_JOB + BYTES_PER_CLAIM_DIGIT * digits : resources_memory(digits);
}

uint64_t resources_max_digits(const machine_t *machine)
{
    if (machine->memory <= resources_memory(1))
        return 1;
    return (machine->memory - BYTES_PER_JOB) / BYTES_PER_DIGIT;
}

/* The fewest threads for each job with which the jobs that run at once, at `bytes` each, fit in
 * `room`; or 0 if no count up to `most` does. It may leave an eighth of the cores idle. */
static size_t threads_to_fit(size_t cores, size_t most, uint64_t bytes, uint64_t room)
{
    for (size_t threads = 1; threads <= most; threads++) {
        size_t jobs = cores / threads;
        bool is_good_split = cores / jobs == threads && cores % threads <= cores / 8;
        if (is_good_split && jobs * bytes <= room)
            return threads;
    }
    return 0;
}

int resources_most_threads(const machine_t *machine, size_t working_set)
{
    return (int)MAX(1, MIN((size_t)machine->threads, working_set / MIN_BYTES_PER_THREAD));
}

int resources_threads(const machine_t *machine, uint64_t digits, size_t working_set)
{
    size_t cores = (size_t)machine->threads;
    size_t most = (size_t)resources_most_threads(machine, working_set);
    size_t cache = machine->last_cache + cores * machine->own_cache;
    /* Where nothing fits the cache, threads cost their waiting and save no trips to memory. */
    size_t for_cache = threads_to_fit(cores, most, working_set, cache);
    size_t for_memory = threads_to_fit(cores, most, resources_memory(digits), machine->memory);
    return (int)MAX(for_cache, for_memory ? for_memory : most);
}
