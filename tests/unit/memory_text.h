/* A text file that holds the given bytes, for tests and fuzzers of the readers. */
#pragma once

#include "common/base/text.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <sys/mman.h>

static inline text_t *text_open_memory(const char *name, const void *bytes, size_t size)
{
    err_t err;
    int file = memfd_create("text", MFD_CLOEXEC);
    text_t *text =
        os_write_at(file, bytes, size, 0) ? text_open_descriptor(name, file, &err) : NULL;
    if (!text)
        abort();
    os_close(file);
    return text;
}
