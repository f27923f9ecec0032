#include "common/protocol/message.h"

#include "common/base/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define BASE64 sodium_base64_VARIANT_ORIGINAL

/* Every MESSAGE_LIST has this layout. It is copied in and out, since the pointer types differ. */
typedef MESSAGE_LIST(char) any_list_t;

static any_list_t list_at(const void *slot)
{
    any_list_t list;
    memcpy(&list, slot, sizeof list);
    return list;
}

static size_t field_size(const field_t *field)
{
    switch (field->type) {
    case FIELD_FLAG:
        return sizeof(bool);
    case FIELD_CHOICE:
        return sizeof(int);
    case FIELD_TEXT:
        return sizeof(void *);
    case FIELD_BYTES:
    case FIELD_LIST:
        return sizeof(any_list_t);
    case FIELD_STRUCT:
        return field->message->size;
    default:
        return sizeof(int64_t);
    }
}

bool message_is_within(const char *text, size_t size, int64_t max_depth, int64_t max_values)
{
    int64_t depth = 0, values = 0;
    bool quoted = false;
    for (size_t i = 0; i < size && depth <= max_depth; i++) {
        if (text[i] == '"') {
            quoted = !quoted;
        } else if (quoted) {
            i += text[i] == '\\';
        } else {
            bool opens = text[i] == '[' || text[i] == '{';
            depth += opens - (text[i] == ']' || text[i] == '}');
            values += opens || text[i] == ',';
        }
    }
    return depth <= max_depth && values <= max_values;
}

json_t *message_parse(const char *text, size_t size, err_t *err)
{
    if (!message_is_within(text, size, MESSAGE_MAX_DEPTH, INT64_MAX)) {
        err_set(err, ERR_INPUT, "the JSON is nested more than %d deep", MESSAGE_MAX_DEPTH);
        return NULL;
    }
    json_error_t error;
    json_t *json = json_loadb(size ? text : "", size, JSON_REJECT_DUPLICATES, &error);
    if (json_is_object(json))
        return json;
    err_set(err, ERR_INPUT, "expected a JSON object%s%s", json ? "" : ": ", json ? "" : error.text);
    json_decref(json);
    return NULL;
}

/* The recursion below follows the tables, never the input. */
// NOLINTBEGIN(misc-no-recursion)

static json_t *encode_text(const char *text, size_t max)
{
    size_t size = strnlen(text, max);
    while (size > 0 && (text[size] & 0xC0) == 0x80) /* do not cut inside a character */
        size--;
    json_t *json = json_stringn(text, size);
    if (json)
        return json;
    char *plain = mem_alloc(size + 1, 1);
    for (size_t i = 0; i < size; i++)
        plain[i] = (char)(text[i] & 0x80 ? '?' : text[i]);
    json = json_string(plain);
    free(plain);
    return json;
}

static json_t *encode_bytes(const message_bytes_t *bytes)
{
    size_t size = sodium_base64_encoded_len(bytes->count, BASE64);
    char *text = mem_alloc(size, 1);
    json_t *json = json_string(sodium_bin2base64(text, size, bytes->items, bytes->count, BASE64));
    free(text);
    return json;
}

static json_t *encode_value(const field_t *field, const void *slot)
{
    switch (field->type) {
    case FIELD_FLAG:
        return json_boolean(*(const bool *)slot);
    case FIELD_COUNT:
        return json_integer(*(const int64_t *)slot);
    case FIELD_WORD:
        return json_sprintf("%" PRIu64, *(const uint64_t *)slot);
    case FIELD_REAL: /* an estimate out of bounds must not spoil the message that it is in */
        return json_real(fmin(fmax(*(const double *)slot, 0), (double)field->max));
    case FIELD_TEXT: {
        const char *text = *(const char *const *)slot;
        return encode_text(text ? text : "", (size_t)field->max);
    }
    case FIELD_CHOICE:
        return json_string(field->choices[*(const int *)slot]);
    case FIELD_BYTES:
        return encode_bytes(slot);
    case FIELD_STRUCT:
        return message_encode(field->message, slot);
    case FIELD_LIST:
        break;
    }
    any_list_t list = list_at(slot);
    json_t *array = json_array();
    for (size_t i = 0; i < list.count; i++)
        json_array_append_new(array,
                              encode_value(field->item, list.items + i * field_size(field->item)));
    return array;
}

json_t *message_encode(const message_type_t *type, const void *message)
{
    json_t *json = json_object();
    for (const field_t *field = type->fields; field->name; field++) {
        const unsigned char *slot = (const unsigned char *)message + field->offset;
        if (field->required || !sodium_is_zero(slot, field_size(field)))
            json_object_set_new_nocheck(json, field->name, encode_value(field, slot));
    }
    return json;
}

static bool decode_word(uint64_t *word, const char *text, err_t *err)
{
    errno = 0;
    if (text && text[0] && !text[strspn(text, "0123456789")]) {
        *word = strtoull(text, NULL, 10);
        if (errno == 0)
            return true;
    }
    return err_set(err, ERR_INPUT, "expected a string with a whole number under 2^64");
}

static bool decode_choice(const field_t *field, int *choice, const char *text, err_t *err)
{
    if (!text)
        return err_set(err, ERR_INPUT, "expected a name");
    for (int i = 0; field->choices[i]; i++)
        if (strcmp(field->choices[i], text) == 0)
            *choice = i;
    return true;
}

static bool decode_bytes(const field_t *field, message_bytes_t *bytes, json_t *json, err_t *err)
{
    size_t length = json_string_length(json);
    if (json_is_string(json) && length < sodium_base64_encoded_len((size_t)field->max, BASE64)) {
        bytes->items = mem_alloc(length / 4 * 3 + 1, 1);
        if (sodium_base642bin(bytes->items, length / 4 * 3, json_string_value(json), length, NULL,
                              &bytes->count, NULL, BASE64) == 0)
            return true;
    }
    return err_set(err, ERR_INPUT, "expected at most %" PRId64 " bytes in base64", field->max);
}

static bool decode_value(const field_t *field, void *slot, json_t *json, err_t *err);

static bool decode_list(const field_t *field, void *slot, json_t *json, err_t *err)
{
    if (!json_is_array(json) || json_array_size(json) > (size_t)field->max)
        return err_set(err, ERR_INPUT, "expected a list of at most %" PRId64, field->max);
    size_t size = field_size(field->item);
    any_list_t list = {mem_alloc(json_array_size(json) + 1, size), json_array_size(json)};
    memcpy(slot, &list, sizeof list);
    for (size_t i = 0; i < list.count; i++)
        if (!decode_value(field->item, list.items + i * size, json_array_get(json, i), err))
            return err_prefix(err, "item %zu", i + 1);
    return true;
}

static bool decode_struct(const message_type_t *type, void *message, json_t *json, err_t *err)
{
    if (!json_is_object(json))
        return err_set(err, ERR_INPUT, "expected an object");
    for (const field_t *field = type->fields; field->name; field++) {
        json_t *value = json_object_get(json, field->name);
        if (!value || json_is_null(value)) {
            if (field->required)
                return err_set(err, ERR_INPUT, "%s is missing", field->name);
        } else if (!decode_value(field, (char *)message + field->offset, value, err)) {
            return err_prefix(err, "%s", field->name);
        }
    }
    return true;
}

static bool decode_value(const field_t *field, void *slot, json_t *json, err_t *err)
{
    double number = json_number_value(json);
    bool in_bounds = json_is_number(json) && number >= 0 && number <= (double)field->max;
    switch (field->type) {
    case FIELD_FLAG:
        *(bool *)slot = json_is_true(json);
        return json_is_boolean(json) || err_set(err, ERR_INPUT, "expected true or false");
    case FIELD_COUNT:
        *(int64_t *)slot = json_integer_value(json);
        return (json_is_integer(json) && in_bounds) ||
               err_set(err, ERR_INPUT, "expected a whole number from 0 to %" PRId64, field->max);
    case FIELD_WORD:
        return decode_word(slot, json_string_value(json), err);
    case FIELD_REAL:
        *(double *)slot = fabs(number); /* -0 is in bounds, and must read as 0 */
        return in_bounds ||
               err_set(err, ERR_INPUT, "expected a number from 0 to %" PRId64, field->max);
    case FIELD_TEXT:
        if (!json_is_string(json) || json_string_length(json) > (size_t)field->max)
            return err_set(err, ERR_INPUT, "expected text of at most %" PRId64 " bytes",
                           field->max);
        *(const char **)slot = mem_strdup(json_string_value(json));
        return true;
    case FIELD_CHOICE:
        return decode_choice(field, slot, json_string_value(json), err);
    case FIELD_BYTES:
        return decode_bytes(field, slot, json, err);
    case FIELD_STRUCT:
        return decode_struct(field->message, slot, json, err);
    case FIELD_LIST:
        break;
    }
    return decode_list(field, slot, json, err);
}

bool message_decode(const message_type_t *type, void *message, json_t *json, err_t *err)
{
    memset(message, 0, type->size);
    if (decode_struct(type, message, json, err))
        return true;
    message_clear(type, message);
    return false;
}

static void clear_value(const field_t *field, void *slot)
{
    if (field->type == FIELD_TEXT) {
        free((void *)*(const char **)slot);
    } else if (field->type == FIELD_STRUCT) {
        message_clear(field->message, slot);
    } else if (field->type == FIELD_BYTES || field->type == FIELD_LIST) {
        any_list_t list = list_at(slot);
        for (size_t i = 0; field->item && i < list.count; i++)
            clear_value(field->item, list.items + i * field_size(field->item));
        free(list.items);
    }
}

void message_clear(const message_type_t *type, void *message)
{
    for (const field_t *field = type->fields; field->name; field++)
        clear_value(field, (char *)message + field->offset);
    memset(message, 0, type->size);
}

// NOLINTEND(misc-no-recursion)
