#include "common/base/text.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/os/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHUNK_SIZE ((size_t)1 << 16)

/* No byte of any encoding here turns into more bytes of UTF-8 than this. */
#define GROWTH 3

struct text {
    char *name;
    int fd;

    bool started;
    const char *encoding; /* of a file in UTF-16 or UTF-32; otherwise NULL */
    char raw[CHUNK_SIZE];
    size_t raw_size; /* bytes that are read but not yet decoded */
    char chunk[GROWTH * CHUNK_SIZE];
    size_t chunk_at, chunk_size;

    char *line;
    size_t line_size, line_capacity;
    uint64_t line_number;
    bool after_cr;
    bool is_cut;
    bool is_quiet;
    bool has_guessed; /* at a code page */
};

/* Takes over the descriptor, or reports why there is none. */
static text_t *adopt(const char *name, int fd, err_t *err)
{
    if (fd < 0) {
        err_errno(err, "cannot read %s", name);
        err->kind = ERR_INPUT;
        return NULL;
    }
    text_t *text = mem_alloc(1, sizeof *text);
    text->name = mem_strdup(name);
    text->fd = fd;
    return text;
}

text_t *text_open_descriptor(const char *name, int fd, err_t *err)
{
    return adopt(name, os_duplicate(fd), err);
}

text_t *text_open(const char *path, err_t *err)
{
    return strcmp(path, "-") == 0 ? text_open_descriptor("standard input", fileno(stdin), err)
                                  : adopt(path, os_open(path, UV_FS_O_RDONLY, 0), err);
}

void text_close(text_t *text)
{
    if (!text)
        return;
    os_close(text->fd);
    free(text->line);
    free(text->name);
    free(text);
}

/* Adds to the raw bytes, and gives their count: 0 at the end, -1 on failure. */
static int64_t read_raw(text_t *text, err_t *err)
{
    int64_t count = os_read(text->fd, text->raw + text->raw_size, CHUNK_SIZE - text->raw_size, -1);
    if (count < 0) {
        bool is_folder = errno == EISDIR;
        err_errno(err, "cannot read it");
        err->kind = is_folder ? ERR_INPUT : ERR_SYSTEM;
        return -1;
    }
    text->raw_size += (size_t)count;
    return count;
}

/* Without a byte-order mark, the zeros beside a first character in ASCII tell the encoding. */
static const char *wide_encoding(const unsigned char *start, size_t size)
{
    if (size < 2)
        return NULL;
    bool is_little = (start[0] == 0xFF && start[1] == 0xFE) || (start[0] != 0 && start[1] == 0);
    if (is_little)
        return size >= 4 && start[2] == 0 && start[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    if ((start[0] == 0xFE && start[1] == 0xFF) || start[0] == 0)
        return start[1] == 0 ? "UTF-32BE" : "UTF-16BE";
    return NULL;
}

/* A short line from a terminal or a pipe is not kept waiting for four bytes. */
static bool start(text_t *text, err_t *err)
{
    int64_t count;
    do {
        count = read_raw(text, err);
        text->encoding = wide_encoding((unsigned char *)text->raw, text->raw_size);
    } while (count > 0 && text->raw_size < (text->encoding ? 4 : 2));
    text->started = count >= 0;
    return text->started;
}

/* Decodes what it can, leaving half a character for later, and a bad one for when it comes first.
 */
static bool decode(text_t *text, err_t *err)
{
    char *in = text->raw, *out = text->chunk;
    if (!text->encoding) {
        memcpy(out, in, text->raw_size);
        out += text->raw_size;
        text->raw_size = 0;
    } else if (!os_decode(text->encoding, &in, &text->raw_size, &out, sizeof text->chunk) &&
               out == text->chunk) {
        return errno == EILSEQ
                   ? err_set(err, ERR_INPUT, "this is not valid %s text", text->encoding)
                   : err_errno(err, "cannot decode %s", text->encoding);
    }
    memmove(text->raw, in, text->raw_size);
    text->chunk_at = 0;
    text->chunk_size = (size_t)(out - text->chunk);
    return true;
}

/* Leaves the chunk empty only at the end of the file. */
static bool fill_chunk(text_t *text, err_t *err)
{
    if (!text->started && !start(text, err))
        return false;
    while (decode(text, err)) {
        int64_t count = text->chunk_size > 0 ? 0 : read_raw(text, err);
        if (count <= 0)
            return count == 0;
    }
    return false;
}

static bool append(text_t *text, const char *bytes, size_t size, err_t *err)
{
    size_t total = text->line_size + size;
    if (total > TEXT_MAX_LINE)
        return err_set(err, ERR_INPUT, "the line is longer than %u MB", TEXT_MAX_LINE >> 20);
    if (total >= text->line_capacity) {
        text->line_capacity = total + total / 2 + 256;
        text->line = mem_resize(text->line, text->line_capacity, 1);
    }
    memcpy(text->line + text->line_size, bytes, size);
    text->line[total] = '\0';
    text->line_size = total;
    return true;
}

/* Gathers bytes up to the end of the line. `seen` gets all their bits. */
static bool read_line(text_t *text, bool *ended, unsigned *seen, err_t *err)
{
    while (!*ended) {
        if (text->chunk_at == text->chunk_size && !fill_chunk(text, err))
            return false;
        if (text->chunk_size == 0)
            return true;
        const char *first = text->chunk + text->chunk_at, *end = text->chunk + text->chunk_size;
        first += text->after_cr && *first == '\n';
        const char *at = first;
        for (; at < end && *at != '\n' && *at != '\r' && *at != '\0'; at++)
            *seen |= (unsigned char)*at;
        *ended = at < end;
        if (*ended && *at == '\0')
            return err_set(err, ERR_INPUT, "there is a NUL byte, so this is damaged or not text");
        text->after_cr = *ended && *at == '\r';
        text->chunk_at = (size_t)(at - text->chunk) + *ended;
        if (!append(text, first, (size_t)(at - first), err))
            return false;
    }
    return true;
}

/* Takes the line for the first of these in which it is valid. Any bytes are valid in the last. */
static bool make_utf8(text_t *text, err_t *err)
{
    static const char *const ENCODINGS[] = {"UTF-8", "CP1252", "ISO-8859-1"};
    size_t capacity = GROWTH * text->line_size + 1;
    char *decoded = mem_resize(NULL, capacity, 1), *out = decoded;
    size_t left = 1;
    for (size_t i = 0; left > 0 && i < COUNT_OF(ENCODINGS); i++) {
        char *in = text->line;
        out = decoded;
        left = text->line_size;
        if (!os_decode(ENCODINGS[i], &in, &left, &out, capacity) && errno != EILSEQ) {
            err_errno(err, "cannot decode %s", ENCODINGS[i]);
            break;
        }
        if (left > 0 && !text->has_guessed)
            text_notice(text, "this is not UTF-8, so it is read as Windows-1252");
        text->has_guessed |= left > 0;
    }
    *out = '\0';
    free(text->line);
    text->line = decoded;
    text->line_size = (size_t)(out - decoded);
    text->line_capacity = capacity;
    return left == 0;
}

/* Joined files have byte-order marks at the start of any line. */
static void replace_invisible(text_t *text)
{
    char *out = text->line;
    for (const char *at = text->line; *at;) {
        if (strncmp(at, "\u00A0", 2) == 0) {
            *out++ = ' ';
            at += 2;
        } else if (strncmp(at, "\uFEFF", 3) == 0) {
            at += 3;
        } else {
            *out++ = *at++;
        }
    }
    text->line_size = (size_t)(out - text->line);
}

/* Ctrl-Z ends a file that DOS has copied. */
static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '\x1A';
}

static char *trim(text_t *text)
{
    char *first = text->line, *end = first + text->line_size;
    while (end > first && is_blank(end[-1]))
        end--;
    *end = '\0';
    while (is_blank(*first))
        first++;
    return first;
}

bool text_next(text_t *text, char **line, err_t *err)
{
    bool ended = false;
    unsigned seen = 0;
    *line = NULL;
    text->line_size = 0;
    text->line_number++;
    if (!read_line(text, &ended, &seen, err) || (seen >= 0x80 && !make_utf8(text, err)))
        return text_blame(text, err);
    if (!ended && text->line_size == 0) {
        text->line_number--;
        return true;
    }
    if (seen >= 0x80)
        replace_invisible(text);
    *line = trim(text);
    text->is_cut = !ended && **line != '\0';
    return true;
}

const char *text_name(const text_t *text)
{
    return text->name;
}

uint64_t text_line_number(const text_t *text)
{
    return text->line_number;
}

bool text_line_is_cut(const text_t *text)
{
    return text->is_cut;
}

bool text_blame(const text_t *text, err_t *err)
{
    return err_prefix(err, "%s:%" PRIu64, text->name, text->line_number);
}

void text_keep_quiet(text_t *text)
{
    text->is_quiet = true;
}

void text_notice(const text_t *text, const char *format, ...)
{
    if (text->is_quiet)
        return;
    err_t notice;
    va_list args;
    va_start(args, format);
    vsnprintf(notice.message, sizeof notice.message, format, args);
    va_end(args);
    text_blame(text, &notice);
    log_info("%s", notice.message);
}

void text_notice_if_cut(const text_t *text)
{
    if (text_line_is_cut(text))
        text_notice(text, "the last line has no newline, so a crash may have cut it short");
}
