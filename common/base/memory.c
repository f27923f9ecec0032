#include "common/base/memory.h"

#include "common/os/machine.h"
#include "common/os/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void *mem_or_exit(void *block)
{
    if (!block) {
        fputs("out of memory\n", stderr);
        _Exit(1);
    }
    return block;
}

void *mem_alloc(size_t count, size_t size)
{
    return mem_or_exit(calloc(count ? count : 1, size));
}

void *mem_resize(void *block, size_t count, size_t size)
{
    bool is_too_much = __builtin_mul_overflow(count ? count : 1, size, &size);
    return mem_or_exit(is_too_much ? NULL : realloc(block, size));
}

void *mem_alloc_aligned(size_t alignment, size_t size)
{
    size_t rounded = (size / alignment + 1) * alignment;
    void *block = mem_or_exit(os_allocate_aligned(alignment, rounded, alignment == MEM_HUGE_PAGE));
    return memset(block, 0, size);
}

char *mem_strdup(const char *text)
{
    return mem_or_exit(strdup(text));
}

char *mem_printf(const char *format, ...)
{
    char *text = NULL;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    return mem_or_exit(length < 0 ? NULL : text);
}

FILE *mem_stream(char **text, size_t *size)
{
    return mem_or_exit(os_memory_stream(text, size));
}
