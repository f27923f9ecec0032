#include "common/files/snapshot.h"

#include "common/base/memory.h"
#include "common/range/factor.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* The bytes of a mask in one line. */
#define PIECE_SIZE 3072
#define BASE64 sodium_base64_VARIANT_ORIGINAL

void snapshot_clear(snapshot_t *snapshot)
{
    json_decref(snapshot->settings);
    range_clear(&snapshot->range);
    if (snapshot->has_mask)
        band_clear(&snapshot->mask);
    free(snapshot->bands);
    *snapshot = (snapshot_t){0};
}

/* A field that is absent reads as 0. */
static bool read_count(uint64_t *value, const json_t *line, const char *name, uint64_t least,
                       uint64_t most, err_t *err)
{
    const json_t *field = json_object_get(line, name);
    *value = (uint64_t)json_integer_value(field);
    return ((!field || json_is_integer(field)) && *value >= least && *value <= most) ||
           err_set(err, ERR_INPUT, "\"%s\" is missing or out of bounds", name);
}

static bool read_range(snapshot_t *snapshot, json_t *line, err_t *err)
{
    if (snapshot->settings)
        return err_set(err, ERR_INPUT, "a second range begins: import one at a time");
    snapshot->version = json_integer_value(json_object_get(line, "version"));
    if (snapshot->version > SNAPSHOT_VERSION)
        return err_set(err, ERR_INPUT, "this export is from a newer version of Curio");
    snapshot->settings = json_incref(line);
    const char *text = json_string_value(json_object_get(line, "range"));
    snapshot->has_form = text != NULL;
    return read_count(&snapshot->sieved_to, line, "sieved_to", 0, FACTOR_MAX, err) &&
           (!text || range_parse(&snapshot->range, text, err));
}

static bool read_span(range_t *range, const json_t *line, err_t *err)
{
    return read_count(&range->n_lo, line, "n_lo", range->n_lo, range->n_hi, err) &&
           read_count(&range->n_hi, line, "n_hi", range->n_lo, range->n_hi, err);
}

static bool read_mask(snapshot_t *snapshot, const json_t *line, err_t *err)
{
    range_t span = snapshot->range;
    if (!read_span(&span, line, err))
        return false;
    if (snapshot->has_mask || range_size(&span) > SNAPSHOT_MAX_MASK)
        return err_set(err, ERR_INPUT, "the mask is repeated or too large");
    snapshot->has_mask = band_init(&snapshot->mask, &span, err);
    if (snapshot->has_mask)
        band_remove_all(&snapshot->mask);
    return snapshot->has_mask;
}

static bool read_bits(snapshot_t *snapshot, const json_t *line, err_t *err)
{
    const json_t *text = json_object_get(line, "base64");
    size_t size = band_bytes(&snapshot->mask);
    uint64_t offset;
    if (!read_count(&offset, line, "offset", 0, size, err))
        return false;
    return (snapshot->has_mask && json_is_string(text) &&
            sodium_base642bin(snapshot->mask.alive + offset, size - offset, json_string_value(text),
                              json_string_length(text), NULL, NULL, NULL, BASE64) == 0) ||
           err_set(err, ERR_INPUT, "these are not bits of the mask");
}

static bool read_band(snapshot_t *snapshot, const json_t *line, err_t *err)
{
    size_t count = snapshot->band_count;
    range_t span = snapshot->range;
    if (count > 0)
        span.n_lo = snapshot->bands[count - 1].n_hi + 1;
    uint64_t depth;
    if (!read_span(&span, line, err) || !read_count(&depth, line, "sieved_to", 0, FACTOR_MAX, err))
        return false;
    if ((count & (count - 1)) == 0)
        snapshot->bands = mem_resize(snapshot->bands, 2 * count, sizeof *snapshot->bands);
    snapshot->bands[snapshot->band_count++] = (snapshot_band_t){span.n_lo, span.n_hi, depth};
    return true;
}

bool snapshot_read(snapshot_t *snapshot, json_t *line, err_t *err)
{
    static const struct {
        const char *type;
        bool (*read)(snapshot_t *snapshot, const json_t *line, err_t *err);
    } PARTS[] = {{"mask", read_mask}, {"bits", read_bits}, {"band", read_band}};

    const char *type = json_string_value(json_object_get(line, "type"));
    if (strcmp(type, "range") == 0)
        return read_range(snapshot, line, err);
    if (!snapshot->settings)
        return err_set(err, ERR_INPUT, "a line of type '%.40s' must follow one of type 'range'",
                       type);
    snapshot->has_ended = strcmp(type, "end") == 0;
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        if (strcmp(type, PARTS[i].type) == 0)
            return snapshot->has_form ? PARTS[i].read(snapshot, line, err)
                                      : err_set(err, ERR_INPUT, "a list has no %s", type);
    }
    return snapshot->has_ended || err_set(err, ERR_INPUT, "the type '%.40s' is unknown", type);
}

bool snapshot_check_end(const snapshot_t *snapshot, err_t *err)
{
    return !snapshot->settings || snapshot->has_ended ||
           err_set(err, ERR_INPUT, "the export is cut short: its last line is missing");
}

void snapshot_put_range(FILE *file, json_t *settings, bool is_released)
{
    json_t *line =
        json_pack("{ss, si}", "type", "range", "version", is_released ? 1 : SNAPSHOT_VERSION);
    json_object_update_new(line, settings);
    record_put_line(file, line);
}

void snapshot_put_mask(FILE *file, const band_t *mask)
{
    record_put_line(file,
                    json_pack("{ss, sI, sI}", "type", "mask", "n_lo", (json_int_t)mask->range.n_lo,
                              "n_hi", (json_int_t)mask->range.n_hi));
    size_t total = band_bytes(mask);
    for (size_t offset = 0; offset < total; offset += PIECE_SIZE) {
        size_t size = total - offset < PIECE_SIZE ? total - offset : PIECE_SIZE;
        if (sodium_is_zero(mask->alive + offset, size))
            continue;
        char text[sodium_base64_ENCODED_LEN(PIECE_SIZE, BASE64)];
        sodium_bin2base64(text, sizeof text, mask->alive + offset, size, BASE64);
        record_put_line(file, json_pack("{ss, sI, ss}", "type", "bits", "offset",
                                        (json_int_t)offset, "base64", text));
    }
}

void snapshot_put_band(FILE *file, const snapshot_band_t *band)
{
    record_put_line(file, json_pack("{ss, sI, sI, sI}", "type", "band", "n_lo",
                                    (json_int_t)band->n_lo, "n_hi", (json_int_t)band->n_hi,
                                    "sieved_to", (json_int_t)band->sieved_to));
}

void snapshot_put_end(FILE *file)
{
    record_put_line(file, json_pack("{ss}", "type", "end"));
}
