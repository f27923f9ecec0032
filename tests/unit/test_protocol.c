#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/protocol/protocol.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static json_t *parse(const char *text)
{
    err_t err;
    return message_parse(text, strlen(text), &err);
}

/* The fuzzer's seeds hold every field of version 1, and must never change. */
static void version_1_is_read_and_written_as_it_was(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        const message_type_t *type;
    } samples[] = {
        {"registration", &registration_type},
        {"welcome", &welcome_type},
        {"lease_request", &lease_request_type},
        {"lease_reply", &lease_reply_type},
        {"heartbeat", &heartbeat_type},
        {"heartbeat_reply", &heartbeat_reply_type},
        {"reports", &reports_type},
        {"receipts", &receipts_type},
    };
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        char *path =
            mem_printf("%s/../fuzz/seeds/messages/%s", getenv("CURIO_TEST_DATA"), samples[i].name);
        json_t *json = json_load_file(path, 0, NULL);
        void *message = mem_alloc(1, samples[i].type->size);
        err_t err;
        assert_true(message_decode(samples[i].type, message, json, &err));
        json_t *again = message_encode(samples[i].type, message);
        assert_true(json_equal(json, again));
        message_clear(samples[i].type, message);
        json_decref(again);
        json_decref(json);
        free(message);
        free(path);
    }
}

static void what_a_later_release_adds_is_ignored(void **state)
{
    (void)state;
    json_t *json = parse("{\"lease\":5,\"kind\":\"ecm\",\"curves\":[{}],\"range\":null,"
                         "\"to\":\"18446744073709551615\",\"alive\":\"AAEC/w==\"}");
    unit_t unit;
    err_t err;
    assert_true(message_decode(&unit_type, &unit, json, &err));
    assert_int_equal(unit.kind, UNIT_UNKNOWN);
    assert_null(unit.range);
    assert_true(unit.to == UINT64_MAX);
    assert_int_equal(unit.alive.count, 4);
    assert_memory_equal(unit.alive.items, "\x00\x01\x02\xff", 4);
    message_clear(&unit_type, &unit);
    json_decref(json);
}

static void a_bad_field_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\"to\":\"18446744073709551616\"", "to: expected a string with a whole number"},
        {"\"to\":\"-1\"", "to: expected"},
        {"\"to\":7", "to: expected"},
        {"\"seconds\":-0.5", "seconds: expected a number"},
        {"\"alive\":\"A\"", "alive: expected at most"},
        {"\"candidates\":[{\"id\":1,\"number\":\"7\"},{\"id\":1.5}]",
         "item 2: id: expected a whole"},
        {"\"candidates\":[{\"id\":1}]", "candidates: item 1: number is missing"},
        {"\"candidates\":[{\"id\":1,\"number\":\"7\",\"proof_depth\":17}]", "from 0 to 16"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = mem_printf("{\"lease\":1,\"kind\":\"test\",\"range\":\"r\",%s}", cases[i][0]);
        json_t *json = parse(text);
        unit_t unit;
        err_t err;
        assert_false(message_decode(&unit_type, &unit, json, &err));
        assert_non_null(strstr(err.message, cases[i][1]));
        json_decref(json);
        free(text);
    }
}

static void brackets_count_only_outside_strings(void **state)
{
    (void)state;
    json_t *json =
        parse("{\"a\":\"\\\"[[[[[[[[[[[[[[[[[[[[\",\"b\":[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]}");
    assert_non_null(json);
    json_decref(json);
    assert_null(parse("{\"a\":\"\\\\\",\"b\":[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]}"));
    assert_null(parse("{\"a\":1,\"a\":2}"));
    assert_null(parse("{\"a\":\"\\u0000\"}"));
}

/* Or a worker could never be rid of a report. */
static void whatever_is_encoded_can_be_decoded(void **state)
{
    (void)state;
    char version[100] = "x";
    for (size_t i = 1; i + 2 < sizeof version; i += 2)
        memcpy(version + i, "\xC3\xA9", 3);
    report_t report = {.lease = 1, .reason = "caf\xE9", .version = version, .seconds = NAN}, read;
    json_t *json = message_encode(&report_type, &report);
    err_t err;
    assert_true(message_decode(&report_type, &read, json, &err));
    assert_string_equal(read.reason, "caf?");
    assert_int_equal(strlen(read.version), 63);
    assert_memory_equal(read.version, version, 63);
    message_clear(&report_type, &read);
    json_decref(json);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_is_read_and_written_as_it_was),
        cmocka_unit_test(what_a_later_release_adds_is_ignored),
        cmocka_unit_test(a_bad_field_is_named),
        cmocka_unit_test(brackets_count_only_outside_strings),
        cmocka_unit_test(whatever_is_encoded_can_be_decoded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
