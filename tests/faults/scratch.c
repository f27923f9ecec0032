#include "tests/faults/scratch.h"

#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "tests/faults/disk.h"
#include "tests/faults/flip.h"

#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int scratch_setup(void **state)
{
    /* These tests sync thousands of times, which is free in memory. */
    char *pattern = mem_printf("%s/curio-XXXXXX", access("/dev/shm", W_OK) ? "/tmp" : "/dev/shm");
    *state = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL;
    free(pattern);
    return *state ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type;
    return place->level > 0 ? remove(path) : 0;
}

void scratch_empty(const char *folder)
{
    assert_int_equal(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

int scratch_teardown(void **state)
{
    disk_fault_set(NULL, 0, FAULT_ONCE);
    flip_set(0, 0);
    scratch_empty(*state);
    int status = rmdir(*state);
    free(*state);
    return status;
}

char *scratch_find(const char *folder, const char *ending)
{
    char *pattern = mem_printf("%s/*%s", folder, ending);
    glob_t found;
    char *path = glob(pattern, 0, NULL, &found) == 0 ? mem_strdup(found.gl_pathv[0]) : NULL;
    globfree(&found);
    free(pattern);
    return path;
}

size_t scratch_size(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return (size_t)status.st_size;
}

void scratch_flip_bit(const char *path, size_t bit)
{
    int fd = open(path, O_RDWR | O_CLOEXEC);
    uint8_t byte;
    assert_int_equal(pread(fd, &byte, 1, (off_t)(bit / 8)), 1);
    byte ^= (uint8_t)(1U << bit % 8);
    assert_int_equal(pwrite(fd, &byte, 1, (off_t)(bit / 8)), 1);
    close(fd);
}
