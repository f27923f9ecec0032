#include "tests/unit/unit.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "tests/unit/memory_text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* The lines with a | after each, or a ~ after a cut one, and then any error. */
static char *read_all(const char *bytes, size_t size)
{
    char *all, *line;
    size_t all_size;
    FILE *stream = mem_stream(&all, &all_size);
    text_t *text = text_open_memory("f", bytes, size);
    err_t err = {0};
    while (text_next(text, &line, &err) && line)
        fprintf(stream, "%s%c", line, text_line_is_cut(text) ? '~' : '|');
    fputs(err.message, stream);
    fclose(stream);
    text_close(text);
    return all;
}

static void assert_reads_as(const char *bytes, size_t size, const char *expected)
{
    char *all = read_all(bytes, size);
    assert_string_equal(all, expected);
    free(all);
}

#define ASSERT_READS_AS(bytes, expected) assert_reads_as(bytes, sizeof(bytes) - 1, expected)

static void lines_are_split_and_trimmed(void **state)
{
    (void)state;
    ASSERT_READS_AS("", "");
    ASSERT_READS_AS("7", "7~");
    ASSERT_READS_AS("a\r\nb\rc\n\n \td e\t \n", "a|b|c||d e|");
    ASSERT_READS_AS("a\r\n\x1A", "a||");
    ASSERT_READS_AS("\uFEFFa\u00A0b\u00A0\n\uFEFFc\n", "a b|c|");
    ASSERT_READS_AS("3\xD7 \x96\n3×\n\x81\n", "3× –|3×|\xC2\x81|");
    ASSERT_READS_AS("ab\ncd\0\n", "ab|f:2: there is a NUL byte, so this is damaged or not text");
    ASSERT_READS_AS("\xFF\xFE"
                    "a\0\n\0b\0c",
                    "a|b~");
    ASSERT_READS_AS("\xFF\xFE"
                    "a\0\n\0\0\xDC"
                    "b\0",
                    "a|f:2: this is not valid UTF-16LE text");
}

/* Long enough that characters and line ends fall across the reader's chunks. */
static void wide_encodings_read_like_utf8(void **state)
{
    (void)state;
    static const char *const ENCODINGS[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    char *source;
    size_t size;
    FILE *stream = mem_stream(&source, &size);
    fputs("\uFEFF", stream);
    for (int i = 0; i < 40000; i++)
        fprintf(stream, "%d×𝑛\r\n", i);
    fclose(stream);
    char *expected = read_all(source, size), *encoded = mem_alloc(size, 4);
    assert_non_null(strstr(expected, "|39998×𝑛|39999×𝑛|"));
    assert_null(strstr(expected, "||"));

    for (size_t i = 0; i < 2 * COUNT_OF(ENCODINGS); i++) {
        size_t mark = i % 2 * strlen("\uFEFF"), left = size - mark, room = 4 * size;
        char *in = source + mark, *out = encoded;
        iconv_t encoder = iconv_open(ENCODINGS[i / 2], "UTF-8");
        assert_int_equal(iconv(encoder, &in, &left, &out, &room), 0);
        iconv_close(encoder);
        assert_reads_as(encoded, (size_t)(out - encoded), expected);
    }
    free(encoded);
    free(expected);
    free(source);
}

int main(void)
{
    log_set_level(LOG_LEVEL_WARNING);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_are_split_and_trimmed),
        cmocka_unit_test(wide_encodings_read_like_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
