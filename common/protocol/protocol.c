#include "common/protocol/protocol.h"

#include <sodium.h>
#include <string.h>

#define MAX_ID ((int64_t)1 << 53) /* exact in every reader of JSON */
#define MAX_SECONDS ((int64_t)1 << 50)
#define MAX_BASE ((1 << 24) - 1)
#define MAX_LABEL 64             /* a version, a form, a method */
#define MAX_EXPRESSION (1 << 24) /* a number from a file may be written out in full */
#define MAX_ALIVE (1 << 26)      /* bytes of a band's bitmap */

const char *const unit_kind_names[] = {"unknown", "sieve", "test", "certificate", "confirm", NULL};
const char *const reported_verdict_names[] = {"unknown", "composite",    "probable-prime",
                                              "prime",   "inconclusive", NULL};
static const char *const status_names[] = {"partial", "done", "released", "failed", NULL};
_Static_assert(sizeof unit_kind_names / sizeof(char *) == UNIT_KINDS + 1, "each kind has a name");
_Static_assert(sizeof(unit_kind_t) == sizeof(int), "message.c reads a choice as an int");

reported_verdict_t reported_verdict_of(const result_t *result)
{
    if (result->alarm)
        return REPORTED_INCONCLUSIVE;
    switch (result->verdict) {
    case VERDICT_COMPOSITE:
        return REPORTED_COMPOSITE;
    case VERDICT_PROBABLE_PRIME:
        return REPORTED_PROBABLE_PRIME;
    case VERDICT_PRIME:
        return REPORTED_PRIME;
    default:
        return REPORTED_INCONCLUSIVE;
    }
}

bool protocol_lists(const message_texts_t *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return false;
}

bool protocol_knows_formulas(const lease_request_t *request)
{
    return protocol_lists(&request->forms, PROTOCOL_ANY_FORMULA);
}

secret_t protocol_secret(void)
{
    unsigned char bytes[PROTOCOL_SECRET_LENGTH / 2];
    secret_t secret;
    randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(secret.text, sizeof secret.text, bytes, sizeof bytes);
    return secret;
}

/* The JSON name of a field is its name in the struct. */
#define AT(S, field) #field, offsetof(S, field)
#define ID FIELD_COUNT, .max = MAX_ID
#define SECONDS FIELD_REAL, .max = MAX_SECONDS
// clang-format off
#define LIST_OF(limit, ...) FIELD_LIST, .max = (limit), .item = &(const field_t){"", 0, __VA_ARGS__}
#define STRUCTS(limit, type) LIST_OF(limit, FIELD_STRUCT, .message = &(type))
#define MESSAGE(S, ...) {sizeof(S), (const field_t[]){__VA_ARGS__, {0}}}

const message_type_t problem_type = MESSAGE(problem_t,
    {AT(problem_t, type), FIELD_TEXT, .max = PROTOCOL_MAX_REASON},
    {AT(problem_t, title), FIELD_TEXT, .max = PROTOCOL_MAX_REASON},
    {AT(problem_t, status), ID},
    {AT(problem_t, detail), FIELD_TEXT, .max = sizeof(((err_t *)0)->message)});

const message_type_t registration_type = MESSAGE(registration_t,
    {AT(registration_t, protocol), ID, .required = true},
    {AT(registration_t, token), FIELD_TEXT, .max = PROTOCOL_SECRET_LENGTH, .required = true},
    {AT(registration_t, key), FIELD_TEXT, .max = PROTOCOL_SECRET_LENGTH, .required = true},
    {AT(registration_t, join), .type = FIELD_FLAG},
    {AT(registration_t, name), FIELD_TEXT, .max = PROTOCOL_MAX_NAME},
    {AT(registration_t, team), FIELD_TEXT, .max = PROTOCOL_MAX_NAME},
    {AT(registration_t, invitation), FIELD_TEXT, .max = PROTOCOL_MAX_NAME});

const message_type_t welcome_type = MESSAGE(welcome_t,
    {AT(welcome_t, protocol), ID, .required = true},
    {AT(welcome_t, coordinator), FIELD_TEXT, .max = MAX_LABEL, .required = true},
    {AT(welcome_t, worker), ID, .required = true},
    {AT(welcome_t, participant), ID, .required = true},
    {AT(welcome_t, name), FIELD_TEXT, .max = PROTOCOL_MAX_NAME},
    {AT(welcome_t, team), FIELD_TEXT, .max = PROTOCOL_MAX_NAME},
    {AT(welcome_t, trusted), .type = FIELD_FLAG});

const message_type_t lease_request_type = MESSAGE(lease_request_t,
    {AT(lease_request_t, protocol), ID, .required = true},
    {AT(lease_request_t, version), FIELD_TEXT, .max = MAX_LABEL, .required = true},
    {AT(lease_request_t, forms), LIST_OF(256, FIELD_TEXT, .max = MAX_LABEL), .required = true},
    {AT(lease_request_t, kinds), LIST_OF(256, FIELD_TEXT, .max = MAX_LABEL), .required = true},
    {AT(lease_request_t, threads), FIELD_COUNT, .max = 1 << 16},
    {AT(lease_request_t, max_digits), ID},
    {AT(lease_request_t, want), ID},
    {AT(lease_request_t, seconds), SECONDS},
    {AT(lease_request_t, held), LIST_OF(PROTOCOL_MAX_HELD, ID)},
    {AT(lease_request_t, wait), SECONDS},
    {AT(lease_request_t, until_idle), .type = FIELD_FLAG},
    {AT(lease_request_t, hold), SECONDS},
    {AT(lease_request_t, bundle), FIELD_TEXT, .max = MAX_LABEL},
    {AT(lease_request_t, range), ID});

static const message_type_t unit_candidate_type = MESSAGE(unit_candidate_t,
    {AT(unit_candidate_t, id), ID, .required = true},
    {AT(unit_candidate_t, number), FIELD_TEXT, .max = MAX_EXPRESSION, .required = true},
    {AT(unit_candidate_t, proof_depth), FIELD_COUNT, .max = 16},
    {AT(unit_candidate_t, method), FIELD_TEXT, .max = MAX_LABEL},
    {AT(unit_candidate_t, claim), FIELD_BYTES, .max = PROTOCOL_MAX_PROOF},
    {AT(unit_candidate_t, base), FIELD_COUNT, .max = MAX_BASE});

const message_type_t unit_type = MESSAGE(unit_t,
    {AT(unit_t, lease), ID, .required = true},
    {AT(unit_t, kind), FIELD_CHOICE, .required = true, .choices = unit_kind_names},
    {AT(unit_t, seconds), SECONDS},
    {AT(unit_t, hold), SECONDS},
    {AT(unit_t, heartbeat), SECONDS},
    {AT(unit_t, range), FIELD_TEXT, .max = MAX_EXPRESSION},
    {AT(unit_t, from), .type = FIELD_WORD},
    {AT(unit_t, to), .type = FIELD_WORD},
    {AT(unit_t, alive), FIELD_BYTES, .max = MAX_ALIVE},
    {AT(unit_t, candidates), STRUCTS(PROTOCOL_MAX_BATCH, unit_candidate_type)},
    {AT(unit_t, sieved_to), .type = FIELD_WORD});

const message_type_t lease_reply_type = MESSAGE(lease_reply_t,
    {AT(lease_reply_t, protocol), ID, .required = true},
    {AT(lease_reply_t, units), STRUCTS(PROTOCOL_MAX_UNITS, unit_type), .required = true},
    {AT(lease_reply_t, idle), FIELD_FLAG, .required = true},
    {AT(lease_reply_t, retry_after), SECONDS},
    {AT(lease_reply_t, reason), FIELD_TEXT, .max = PROTOCOL_MAX_REASON});

const message_type_t heartbeat_type = MESSAGE(heartbeat_t,
    {AT(heartbeat_t, protocol), ID, .required = true},
    {AT(heartbeat_t, leases), LIST_OF(PROTOCOL_MAX_HELD, ID), .required = true});

const message_type_t heartbeat_reply_type = MESSAGE(heartbeat_reply_t,
    {AT(heartbeat_reply_t, protocol), ID, .required = true},
    {AT(heartbeat_reply_t, cancelled), LIST_OF(PROTOCOL_MAX_HELD, ID), .required = true},
    {AT(heartbeat_reply_t, credit), SECONDS, .required = true});

static const message_type_t unit_result_type = MESSAGE(unit_result_t,
    {AT(unit_result_t, id), ID, .required = true},
    {AT(unit_result_t, verdict), FIELD_CHOICE, .choices = reported_verdict_names},
    {AT(unit_result_t, method), FIELD_TEXT, .max = MAX_LABEL},
    {AT(unit_result_t, res64), FIELD_TEXT, .max = 16},
    {AT(unit_result_t, factor), FIELD_TEXT, .max = PROTOCOL_MAX_FACTOR_DIGITS},
    {AT(unit_result_t, reason), FIELD_TEXT, .max = PROTOCOL_MAX_REASON},
    {AT(unit_result_t, q), ID},
    {AT(unit_result_t, base), FIELD_COUNT, .max = MAX_BASE},
    {AT(unit_result_t, seconds), SECONDS},
    {AT(unit_result_t, certificate), FIELD_TEXT, .max = 128});

static const message_type_t unit_factor_type = MESSAGE(unit_factor_t,
    {AT(unit_factor_t, d_index), ID, .required = true},
    {AT(unit_factor_t, n), ID, .required = true},
    {AT(unit_factor_t, p), FIELD_WORD, .required = true});

const message_type_t report_type = MESSAGE(report_t,
    {AT(report_t, lease), ID, .required = true},
    {AT(report_t, status), FIELD_CHOICE, .required = true, .choices = status_names},
    {AT(report_t, reason), FIELD_TEXT, .max = PROTOCOL_MAX_REASON},
    {AT(report_t, version), FIELD_TEXT, .max = MAX_LABEL},
    {AT(report_t, seconds), SECONDS},
    {AT(report_t, results), STRUCTS(PROTOCOL_MAX_BATCH, unit_result_type)},
    {AT(report_t, factors), STRUCTS(PROTOCOL_MAX_FACTORS, unit_factor_type)});

const message_type_t reports_type = MESSAGE(reports_t,
    {AT(reports_t, protocol), ID, .required = true},
    {AT(reports_t, reports), STRUCTS(PROTOCOL_MAX_UNITS, report_type), .required = true});

static const message_type_t receipt_type = MESSAGE(receipt_t,
    {AT(receipt_t, lease), ID, .required = true},
    {AT(receipt_t, recorded), ID, .required = true},
    {AT(receipt_t, refused), ID, .required = true},
    {AT(receipt_t, reason), FIELD_TEXT, .max = PROTOCOL_MAX_REASON});

const message_type_t receipts_type = MESSAGE(receipts_t,
    {AT(receipts_t, protocol), ID, .required = true},
    {AT(receipts_t, receipts), STRUCTS(PROTOCOL_MAX_UNITS, receipt_type), .required = true},
    {AT(receipts_t, credit), SECONDS, .required = true});
// clang-format on
