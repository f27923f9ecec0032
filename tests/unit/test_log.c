#include "common/base/log.h"
#include "common/base/memory.h"
#include "tests/unit/unit.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void harmful_bytes_are_escaped(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Zoë 素数 🙂", "Zoë 素数 🙂"},
        {"a\nb\r\033[2J\x7F", "a\\x0ab\\x0d\\x1b[2J\\x7f"},
        {"\xC2\x9B", "\\xc2\\x9b"},          /* the one-character form of ESC [ */
        {"\xE2\x80\xA8", "\\xe2\\x80\\xa8"}, /* a line separator */
        {"\xE2\x80\x8F", "\\xe2\\x80\\x8f"}, /* right to left */
        {"\xC1\x81", "\\xc1\\x81"},          /* "A", overlong */
        {"\xED\xA0\x80", "\\xed\\xa0\\x80"}, /* a surrogate */
        {"cut \xF0\x9F", "cut \\xf0\\x9f"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *escaped = log_escape(cases[i][0]);
        assert_string_equal(escaped, cases[i][1]);
        free(escaped);
    }
}

enum {
    THREADS = 4,
    LINES = 200
};

static void *chatter(void *unused)
{
    for (int i = 0; i < LINES; i++) {
        log_warning("from %s", "two\nlines");
        log_debug("below the level");
        log_progress("not on a terminal");
    }
    return unused;
}

static void each_message_is_one_whole_line(void **state)
{
    (void)state;
    FILE *capture = tmpfile();
    int original = dup(STDERR_FILENO);
    dup2(fileno(capture), STDERR_FILENO);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, chatter, NULL);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    dup2(original, STDERR_FILENO);
    close(original);

    rewind(capture);
    int count = 0;
    for (char line[100]; fgets(line, sizeof line, capture); count++)
        assert_string_equal(line, "warning: from two\\x0alines\n");
    assert_int_equal(count, THREADS * LINES);
    fclose(capture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(harmful_bytes_are_escaped),
        cmocka_unit_test(each_message_is_one_whole_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
