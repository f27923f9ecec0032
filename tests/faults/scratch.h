/* A temporary folder for a test, and ways to damage the files in it. */
#pragma once

#include <stddef.h>

/* cmocka's setup and teardown. The state is the folder's path. */
int scratch_setup(void **state);
int scratch_teardown(void **state);
#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, scratch_setup, scratch_teardown)

void scratch_empty(const char *folder);

/* The first file in the folder whose name has this ending, or NULL. The caller frees it. */
char *scratch_find(const char *folder, const char *ending);

size_t scratch_size(const char *path);
void scratch_flip_bit(const char *path, size_t bit);
