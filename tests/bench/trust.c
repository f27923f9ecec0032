/* What the error check and the proof cost, as shares of a Fermat test's bare squarings.
 *
 *     trust [DIGITS...]
 *
 * Up to WHOLE_DIGITS the test runs in full. Beyond that it runs for some seconds, and is stopped.
 * The proof is made from random points and checked in full: neither costs less for being false. */
#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/primality/checkpoint.h"
#include "common/primality/fermat.h"
#include "common/proof/make.h"
#include "common/proof/proof.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define WHOLE_DIGITS 200000
#define SAMPLE_SECONDS 3.0

typedef struct {
    sparse_t sparse;
    mpz_t n;
    int depth;
    task_t task;
    proof_t proof;

    mod_t *mod; /* for the bare squarings */
    residue_t *x;
    uint64_t bits, paced_to, bare_steps;
    double bare_seconds;
    bool sampling;
    atomic_bool stop;
    double stopped_at;
} bench_t;

static err_t err;

static void require(bool ok)
{
    if (!ok) {
        fprintf(stderr, "trust: %s\n", err.message);
        exit(1);
    }
}

static void square_bare(bench_t *bench, uint64_t steps)
{
    double start = os_thread_clock();
    mod_power_steps(bench->mod, bench->x, FERMAT_BASE, bench->n, bench->bits, bench->bits - steps);
    bench->bare_steps += steps;
    bench->bare_seconds += os_thread_clock() - start;
}

/* Bare squarings take turns with the test's, so that both meet the same load on the machine. */
static void keep_pace(void *context, const task_progress_t *progress)
{
    bench_t *bench = context;
    square_bare(bench, progress->done - bench->paced_to);
    bench->paced_to = progress->done;
    if (bench->sampling && bench->bare_seconds > SAMPLE_SECONDS) {
        bench->stopped_at = os_awake_clock();
        bench->stop = true;
    }
}

static task_t paced_task(bench_t *bench)
{
    task_t task = bench->task;
    task.stop = &bench->stop;
    task.progress = keep_pace;
    task.context = bench;
    bench->paced_to = 0;
    return task;
}

/* The time of whole tests, with their set-up and checkpoints, over that of their bare squarings. */
static double time_whole_tests(bench_t *bench)
{
    double start = os_thread_clock();
    do {
        task_t task = paced_task(bench);
        require(
            fermat_test(bench->proof.residue, bench->n, &bench->sparse, FERMAT_BASE, &task, &err));
        checkpoint_discard(&task, bench->n);
        square_bare(bench, bench->bits - bench->paced_to);
    } while (bench->bare_seconds < SAMPLE_SECONDS);
    return (os_thread_clock() - start) / bench->bare_seconds - 1;
}

/* The seconds from asking a test to stop until its checkpoint is on disk. */
static double time_stop(bench_t *bench)
{
    task_t task = paced_task(bench);
    bench->sampling = true;
    require(!proof_test(&bench->proof, bench->n, &bench->sparse, bench->depth, 0, &task, &err));
    double seconds = os_awake_clock() - bench->stopped_at;
    checkpoint_discard(&task, bench->n);
    return seconds;
}

/* Keeping the points, on disk where they outgrow memory, and making the proof from them. */
static double time_proving(bench_t *bench)
{
    mod_t *mod = mod_new(bench->n, &bench->sparse, &bench->task.arithmetic);
    residue_t *x = mod_residue(mod);
    mod_set_si(mod, x, 1);
    mod_power_steps(mod, x, FERMAT_BASE, bench->n, 64, 0);
    mod_get(mod, bench->proof.residue, x);
    char *name = mem_printf("%s/bench", bench->task.checkpoint_dir);
    char *file = mem_printf("%s.points", name);

    double start = os_thread_clock();
    points_t *points = points_new(mod, bench->depth);
    points_attach(points, name);
    for (size_t i = (size_t)1 << bench->depth; --i > 0;) {
        mod_sqr(mod, x, x);
        points_put(points, i, x);
    }
    bool repaired;
    require(proof_from_points(&bench->proof, &repaired, mod, points, 0, &bench->task, &err));
    double seconds = os_thread_clock() - start;

    points_free(points);
    mod_free(mod);
    unlink(file);
    free(file);
    free(name);
    return seconds;
}

static double time_check(bench_t *bench)
{
    double start = os_thread_clock();
    proof_verdict_t verdict;
    require(proof_check(&verdict, &bench->proof, bench->n, &bench->sparse, 0, &bench->task, &err));
    return os_thread_clock() - start;
}

/* Gives the coordinator's seconds, and the worker's. */
static void time_certificate(bench_t *bench, double seconds[2])
{
    blinded_claim_t blinded;
    claim_answer_t answer;
    proof_verdict_t verdict;
    blinded_init(&blinded);
    double start = os_thread_clock();
    require(proof_blind(&verdict, &blinded, &answer, &bench->proof, bench->n, &bench->sparse, 0,
                        &bench->task, &err));
    seconds[0] = os_thread_clock() - start;
    require(blinded_compute(&answer, &blinded, bench->n, &bench->sparse, &bench->task, &err));
    seconds[1] = os_thread_clock() - start - seconds[0];
    checkpoint_discard(&bench->task, bench->n);
    blinded_clear(&blinded);
}

/* Gives the seconds of the bare squarings. */
static double report_test(bench_t *bench, uint64_t digits)
{
    bench->bits = mpz_sizeinbase(bench->n, 2);
    bench->mod = mod_new(bench->n, &bench->sparse, &bench->task.arithmetic);
    bench->x = mod_residue(bench->mod);
    mod_set_si(bench->mod, bench->x, FERMAT_BASE);
    if (digits > WHOLE_DIGITS)
        printf("  stop and save   %10.3f s\n", time_stop(bench));
    else
        printf("  error check     %10.2f%%\n", 100 * (time_whole_tests(bench) - 1));
    mod_free(bench->mod);
    double bare = bench->bare_seconds * (double)bench->bits / (double)bench->bare_steps;
    printf("  bare squarings  %10.3f s\n", bare);
    return bare;
}

static void report(uint64_t digits, const char *folder)
{
    uint64_t half = digits / 2;
    bench_t bench = {.sparse = {10, 3, {{1, 2 * half + 1}, {-4, half}, {-1, 0}}},
                     .depth = proof_depth(digits),
                     .task = {.checkpoint_dir = folder}};
    mpz_init(bench.n);
    sparse_value(bench.n, &bench.sparse);
    proof_init(&bench.proof);
    printf("%llu digits, depth %d\n", (unsigned long long)digits, bench.depth);
    double percent = 100 / report_test(&bench, digits);
    printf("  making a proof  %10.2f%%\n", percent * time_proving(&bench));
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("  peak memory     %10ld MB\n", usage.ru_maxrss / 1024);
    printf("  checking it     %10.2f%%\n", percent * time_check(&bench));
    double seconds[2];
    time_certificate(&bench, seconds);
    printf("  by certificate  %10.2f%% (the coordinator's part is %.2f%%)\n",
           percent * (seconds[0] + seconds[1]), percent * seconds[0]);
    proof_clear(&bench.proof);
    mpz_clear(bench.n);
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/curio-bench-XXXXXX";
    require(mkdtemp(folder) || err_errno(&err, "cannot make a folder in /tmp"));
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 1) {
        report(20000, folder);
        report(100000, folder);
        report(1000000, folder);
    }
    for (int i = 1; i < argc; i++) {
        uint64_t digits = strtoull(argv[i], NULL, 10);
        require(
            (digits >= 100 && digits <= 100000000) ||
            err_set(&err, ERR_INPUT, "'%s' is not a count of digits from 100 to 10^8", argv[i]));
        report(digits, folder);
    }
    return rmdir(folder);
}
