#include "client/worker/identity.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_TEXT = 4096
};

static const durable_format_t format = {"identity", 1, 1 << 16};

#define AT(field) #field, offsetof(identity_t, field)

static const message_type_t identity_type = {
    sizeof(identity_t),
    (const field_t[]){
        {AT(server), FIELD_TEXT, .max = MAX_TEXT, .required = true},
        {AT(token), FIELD_TEXT, .max = MAX_TEXT},
        {AT(key), FIELD_TEXT, .max = MAX_TEXT},
        {AT(bundle), FIELD_TEXT, .max = MAX_TEXT},
        {AT(coordinator), FIELD_TEXT, .max = MAX_TEXT},
        {AT(worker), FIELD_COUNT, .max = INT64_MAX},
        {AT(name), FIELD_TEXT, .max = MAX_TEXT},
        {AT(team), FIELD_TEXT, .max = MAX_TEXT},
        {AT(trusted), .type = FIELD_FLAG},
        {AT(credit), FIELD_REAL, .max = INT64_MAX},
        {0},
    },
};

static char *path_in(const char *folder)
{
    return mem_printf("%s/identity", folder);
}

static bool decode(identity_t *identity, const durable_record_t *record, err_t *err)
{
    json_t *json = message_parse(record->data, record->size, err);
    bool ok = json && message_decode(&identity_type, identity, json, err);
    json_decref(json);
    return ok;
}

bool identity_load(identity_t *identity, const char *folder, err_t *err)
{
    *identity = (identity_t){0};
    char *path = path_in(folder);
    durable_record_t record;
    bool ok = durable_record_read(&record, path, &format, err);
    if (ok && record.data) {
        if (record.damaged)
            log_warning("%s is damaged; using its copy", path);
        ok = decode(identity, &record, err) || err_prefix(err, "%s", path);
        free(record.data);
    } else if (ok && record.damaged) {
        ok = err_set(err, ERR_SYSTEM, "%s and its copy are damaged: remove %s to start afresh",
                     path, folder);
    }
    free(path);
    return ok;
}

bool identity_save(const identity_t *identity, const char *folder, err_t *err)
{
    json_t *json = message_encode(&identity_type, identity);
    char *path = path_in(folder), *text = json_dumps(json, JSON_COMPACT);
    bool ok = true;
    /* Twice, so that the copy to fall back on is not an older identity. */
    for (int copy = 0; ok && copy < 2; copy++)
        ok = durable_record_write(path, &format, text, strlen(text), err);
    free(text);
    free(path);
    json_decref(json);
    return ok;
}

void identity_clear(identity_t *identity)
{
    message_clear(&identity_type, identity);
}

bool identity_set(const char **field, const char *text)
{
    if (*field && text ? strcmp(*field, text) == 0 : *field == text)
        return false;
    free((void *)*field);
    *field = text ? mem_strdup(text) : NULL;
    return true;
}
