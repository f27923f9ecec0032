#include "common/os/text.h"

#include <errno.h>
#include <fnmatch.h>
#include <iconv.h>
#include <stdint.h>

bool os_decode(const char *encoding, char **in, size_t *left, char **out, size_t room)
{
    iconv_t decoder = iconv_open("UTF-8", encoding);
    if ((intptr_t)decoder == -1)
        return false;
    bool is_bad = iconv(decoder, in, left, out, &room) == (size_t)-1 && errno == EILSEQ;
    iconv_close(decoder);
    errno = EILSEQ;
    return !is_bad;
}

bool os_matches(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, FNM_CASEFOLD) == 0;
}

FILE *os_memory_stream(char **text, size_t *size)
{
    return open_memstream(text, size);
}

FILE *os_callback_stream(ptrdiff_t (*take)(void *context, const char *, size_t), void *context)
{
    return fopencookie(context, "w", (cookie_io_functions_t){.write = take});
}
