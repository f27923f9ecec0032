#include "common/base/log.h"

#include "common/base/memory.h"
#include "common/os/process.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <uv.h>

#define MESSAGE_SIZE 2048

#define ERASE_LINE "\r\033[K"
/* With wrapping off the terminal cuts a long line itself, and it knows each character's width. */
#define PROGRESS_FORMAT "\033[?7l%s\033[?7h"

const char *const log_level_names[] = {"error", "warning", "info", "debug", NULL};

static _Atomic log_level_t threshold = LOG_LEVEL_INFO;
static _Atomic enum {
    STAMP_NONE,
    STAMP_TIME,
    STAMP_PRIORITY
} stamp;

static uv_mutex_t lock;
static char *progress; /* the line now drawn, or NULL; guarded by `lock` */

__attribute__((constructor)) static void make_lock(void)
{
    uv_mutex_init(&lock);
}

void log_set_level(log_level_t level)
{
    threshold = level;
}

void log_use_timestamps(void)
{
    stamp = os_logs_to_journal() ? STAMP_PRIORITY : STAMP_TIME;
}

static bool is_harmless(uint32_t code)
{
    bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    bool breaks_or_reorders = code == 0x61C || code == 0x200E || code == 0x200F ||
                              (code >= 0x2028 && code <= 0x202E) ||
                              (code >= 0x2066 && code <= 0x2069);
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return !control && !breaks_or_reorders && !surrogate && code <= 0x10FFFF;
}

/* The length of the character at `at`, or 0 unless it is harmless and in well-formed UTF-8. */
static size_t harmless_length(const unsigned char *at)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*at < 0x80)
        return is_harmless(*at);
    if (*at < 0xC0 || *at > 0xF4)
        return 0;
    size_t length = 2U + (*at >= 0xE0) + (*at >= 0xF0);
    uint32_t code = *at & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3FU);
    }
    return code >= smallest[length] && is_harmless(code) ? length : 0;
}

char *log_escape(const char *text)
{
    char *escaped = mem_alloc(strlen(text) + 1, 4), *out = escaped;
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = harmless_length(at);
        if (!length)
            out += snprintf(out, 5, "\\x%02x", *at++);
        while (length--)
            *out++ = (char)*at++;
    }
    return escaped;
}

PRINTF_LIKE(1, 0) static char *format_escaped(const char *format, va_list args)
{
    char message[MESSAGE_SIZE];
    vsnprintf(message, sizeof message, format, args);
    return log_escape(message);
}

static void format_stamp(char *text, size_t size, log_level_t level)
{
    static const int syslog_priority[] = {3, 4, 6, 7};
    time_t now = time(NULL);
    struct tm utc;
    text[0] = '\0';
    if (stamp == STAMP_PRIORITY)
        snprintf(text, size, "<%d>", syslog_priority[level]);
    else if (stamp == STAMP_TIME && gmtime_r(&now, &utc))
        strftime(text, size, "%Y-%m-%dT%H:%M:%SZ ", &utc);
}

void log_line(log_level_t level, const char *format, ...)
{
    static const char *const labels[] = {"error: ", "warning: ", "", "debug: "};
    if (level > threshold)
        return;
    int saved_errno = errno;
    va_list args;
    va_start(args, format);
    char *message = format_escaped(format, args), prefix[32];
    va_end(args);
    format_stamp(prefix, sizeof prefix, level);

    uv_mutex_lock(&lock);
    fprintf(stderr, "%s%s%s%s\n", progress ? ERASE_LINE : "", prefix, labels[level], message);
    if (progress)
        fprintf(stderr, PROGRESS_FORMAT, progress);
    uv_mutex_unlock(&lock);

    free(message);
    errno = saved_errno;
}

bool log_is_terminal(void)
{
    const char *terminal = getenv("TERM");
    return uv_guess_handle(fileno(stderr)) == UV_TTY &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

/* Takes ownership of the line, which is NULL for none. */
static void replace_progress(char *line)
{
    uv_mutex_lock(&lock);
    if (line)
        fprintf(stderr, ERASE_LINE PROGRESS_FORMAT, line);
    else if (progress)
        fputs(ERASE_LINE, stderr);
    free(progress);
    progress = line;
    uv_mutex_unlock(&lock);
}

void log_progress(const char *format, ...)
{
    if (!log_is_terminal())
        return;
    va_list args;
    va_start(args, format);
    replace_progress(format_escaped(format, args));
    va_end(args);
}

void log_progress_clear(void)
{
    replace_progress(NULL);
}
