/* Structs to and from JSON, by tables. protocol.h lists the messages.
 *
 * Decoding trusts nothing: every field has a type and a limit. A field that the table does not know
 * is ignored, and one that is absent or null is left zero (texts and lists are NULL). Encoding
 * leaves out what is zero, unless it is required. */
#pragma once

#include "common/base/err.h"

#include <jansson.h>
#include <stddef.h>
#include <stdint.h>

#define MESSAGE_MAX_DEPTH 16 /* of brackets; our own messages need 6 */

/* A list in a message. In one that is only encoded, the items may belong to anyone. */
#define MESSAGE_LIST(T)                                                                            \
    struct {                                                                                       \
        T *items; /* NOLINT(bugprone-macro-parentheses): T is a type */                            \
        size_t count;                                                                              \
    }

typedef MESSAGE_LIST(uint8_t) message_bytes_t;
typedef MESSAGE_LIST(int64_t) message_ids_t;
typedef MESSAGE_LIST(const char *) message_texts_t;

typedef enum {
    FIELD_FLAG,   /* bool */
    FIELD_COUNT,  /* int64_t, from 0 to `max` */
    FIELD_WORD,   /* uint64_t, as a decimal string: many readers of JSON round past 2^53 */
    FIELD_REAL,   /* double, from 0 to `max` */
    FIELD_TEXT,   /* const char *, of at most `max` bytes */
    FIELD_CHOICE, /* an enum, as one of `choices`. An unknown name gives 0 */
    FIELD_BYTES,  /* message_bytes_t of at most `max`, in base64 */
    FIELD_STRUCT, /* a struct described by `message` */
    FIELD_LIST,   /* MESSAGE_LIST of at most `max` of `item` */
} field_type_t;

typedef struct message_type message_type_t;

typedef struct field {
    const char *name;
    size_t offset;
    field_type_t type;
    int64_t max;
    bool required;
    const char *const *choices; /* NULL last; the first stands for "unknown" */
    const message_type_t *message;
    const struct field *item;
} field_t;

struct message_type {
    size_t size;
    const field_t *fields; /* up to the first without a name */
};

/* Judges a JSON text by its brackets and commas, before any of it is built. */
bool message_is_within(const char *text, size_t size, int64_t max_depth, int64_t max_values);

/* Parses a JSON object, refusing deep nesting before any of it is built. */
json_t *message_parse(const char *text, size_t size, err_t *err);

/* Bytes of a text that are not UTF-8 become '?', and a text past its limit is cut short. */
json_t *message_encode(const message_type_t *type, const void *message);

/* Fills all of `message`, which message_clear frees. After a failure there is nothing to free. */
bool message_decode(const message_type_t *type, void *message, json_t *json, err_t *err);
void message_clear(const message_type_t *type, void *message);
