#include "common/base/memory.h"

#include "common/base/system.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *or_exit(void *block)
{
    if (!block) {
        fputs("out of memory\n", stderr);
        _Exit(1);
    }
    return block;
}

void *mem_alloc(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *mem_resize(void *block, size_t count, size_t size)
{
    return or_exit(reallocarray(block, count ? count : 1, size));
}

void *mem_alloc_aligned(size_t alignment, size_t size)
{
    size_t rounded = (size / alignment + 1) * alignment;
    void *block = or_exit(aligned_alloc(alignment, rounded));
    if (alignment == MEM_HUGE_PAGE)
        system_advise_huge_pages(block, rounded);
    return memset(block, 0, size);
}

char *mem_strdup(const char *text)
{
    return or_exit(strdup(text));
}

char *mem_printf(const char *format, ...)
{
    char *text = NULL;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    return or_exit(length < 0 ? NULL : text);
}

FILE *mem_stream(char **text, size_t *size)
{
    return or_exit(open_memstream(text, size));
}
