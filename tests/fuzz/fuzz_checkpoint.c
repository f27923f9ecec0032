/* Any bytes as a checkpoint, both as the whole file and inside a frame whose checksum is right.
 * The test that resumes from them must still find that its number is prime. */
#include "common/primality/checkpoint.h"
#include "common/primality/checkpoint_file.h"
#include "common/primality/fermat.h"

#include <stdlib.h>
#include <unistd.h>

static const sparse_t prime = {2, 2, {{1, 127}, {-1, 0}}};
static char folder[] = "/dev/shm/curio-fuzz-XXXXXX";
static const task_t task = {.checkpoint_dir = folder, .checkpoint_seconds = TASK_SAVE_ALWAYS};

static void remove_folder(void)
{
    rmdir(folder);
}

static void expect_prime(const mpz_t n)
{
    err_t err;
    mpz_t residue;
    mpz_init(residue);
    if (!fermat_test(residue, n, &prime, FERMAT_BASE, &task, &err) || mpz_cmp_ui(residue, 1) != 0)
        abort();
    mpz_clear(residue);
    checkpoint_discard(&task, n);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static mpz_t n;
    static char *path;
    if (!path) {
        if (!mkdtemp(folder) || atexit(remove_folder) != 0)
            abort();
        mpz_init(n);
        sparse_value(n, &prime);
        path = checkpoint_file_path(folder, n, "fermat base=3 depth=0");
    }
    err_t err;
    if (!durable_write(path, data, size, 0600, &err))
        abort();
    expect_prime(n);
    if (!durable_record_write(path, &checkpoint_format, data, size, &err))
        abort();
    expect_prime(n);
    return 0;
}
