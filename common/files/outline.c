#include "common/files/outline.h"

#include "common/base/memory.h"
#include "common/number/spelling.h"
#include "common/range/formula.h"

#include <stdlib.h>
#include <string.h>

#define MOST_SLOT_DIGITS 18

/* A step is stored seven bits to a byte, the lowest first, and its sign is the lowest bit. */
#define STEP_BITS 7
#define STEP_GOES_ON (1U << STEP_BITS)
#define STEP_MOST_BYTES 10

/* One expression, taken apart. */
typedef struct {
    char text[FORMULA_MAX_LENGTH + 1];
    size_t length;
    int64_t values[OUTLINE_MAX_SLOTS];
    int count;
} pieces_t;

void outline_clear(outline_t *outline)
{
    for (int i = 0; i < outline->slot_count; i++)
        free(outline->slots[i].steps);
    free(outline->text);
    *outline = (outline_t){0};
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool ends_operand(char c)
{
    return c == OUTLINE_SLOT || c == ')' || c == '!' || c == '#' || is_digit(c);
}

/* Moves the signs at the end of the text into the value. One after an operand leaves a + behind. */
static void take_signs(pieces_t *pieces, int64_t *value)
{
    size_t before = pieces->length;
    const char *text = pieces->text;
    while (pieces->length > 0 &&
           (text[pieces->length - 1] == '+' || text[pieces->length - 1] == '-'))
        *value = text[--pieces->length] == '-' ? -*value : *value;
    if (pieces->length < before && pieces->length > 0 && ends_operand(text[pieces->length - 1]))
        pieces->text[pieces->length++] = '+';
}

static bool add_text(pieces_t *pieces, const char *text, size_t length)
{
    if (pieces->length + length > FORMULA_MAX_LENGTH)
        return false;
    while (length-- > 0)
        pieces->text[pieces->length++] = *text++;
    return true;
}

/* The k of n!k stays in the text, since a variable there would be read as a product. */
static bool add_number(pieces_t *pieces, const char *digits, size_t length)
{
    if (length > MOST_SLOT_DIGITS ||
        (pieces->length > 0 && pieces->text[pieces->length - 1] == '!'))
        return add_text(pieces, digits, length);
    if (pieces->count == OUTLINE_MAX_SLOTS)
        return false;
    int64_t value = 0;
    for (size_t i = 0; i < length; i++)
        value = 10 * value + (digits[i] - '0');
    char next = digits[length];
    if (next != '^' && next != '!' && next != '#')
        take_signs(pieces, &value);
    pieces->values[pieces->count++] = value;
    return add_text(pieces, (char[]){OUTLINE_SLOT}, 1);
}

static bool take_plain_apart(pieces_t *pieces, const char *text)
{
    pieces->length = 0;
    pieces->count = 0;
    for (size_t length; *text; text += MAX(length, 1)) {
        for (length = 0; is_digit(text[length]);)
            length++;
        if (!(length > 0 ? add_number(pieces, text, length) : add_text(pieces, text, 1)))
            return false;
    }
    pieces->text[pieces->length] = '\0';
    return true;
}

static bool take_apart(pieces_t *pieces, const char *expression)
{
    if (!expression[strspn(expression, "0123456789+-*/^()!#,PhiRFL")] && !strstr(expression, "**"))
        return take_plain_apart(pieces, expression);
    err_t unused;
    char *plain = spelling_plain(expression, &unused);
    bool ok = plain && !strchr(plain, OUTLINE_SLOT) && take_plain_apart(pieces, plain);
    free(plain);
    return ok;
}

static void slot_add(outline_slot_t *slot, int64_t value)
{
    if (slot->size == 0 && value == slot->first) {
        slot->unchanged++;
        return;
    }
    if (slot->size + STEP_MOST_BYTES > slot->capacity) {
        slot->capacity += slot->capacity / 2 + STEP_MOST_BYTES;
        slot->steps = mem_resize(slot->steps, slot->capacity, 1);
    }
    uint64_t step = sparse_magnitude(value - slot->last) << 1 | (value < slot->last);
    for (; step >= STEP_GOES_ON; step >>= STEP_BITS)
        slot->steps[slot->size++] = (uint8_t)(step | STEP_GOES_ON);
    slot->steps[slot->size++] = (uint8_t)step;
    slot->last = value;
    slot->least = MIN(slot->least, value);
    slot->most = MAX(slot->most, value);
}

static void start(outline_t *outline, const pieces_t *pieces)
{
    outline->text = mem_strdup(pieces->text);
    outline->slot_count = pieces->count;
    for (int i = 0; i < pieces->count; i++) {
        int64_t value = pieces->values[i];
        outline->slots[i] = (outline_slot_t){value, value, value, value};
    }
}

void outline_add(outline_t *outline, const char *expression)
{
    pieces_t pieces;
    if (outline->is_broken || !take_apart(&pieces, expression) ||
        (outline->text && strcmp(outline->text, pieces.text) != 0)) {
        outline_clear(outline);
        outline->is_broken = true;
        return;
    }
    if (outline->count++ == 0)
        start(outline, &pieces);
    for (int i = 0; i < pieces.count; i++)
        slot_add(&outline->slots[i], pieces.values[i]);
}

int64_t outline_next(slot_reader_t *reader)
{
    const outline_slot_t *slot = reader->slot;
    if (reader->taken++ < slot->unchanged)
        return reader->value = slot->first;
    uint64_t step = 0, byte = STEP_GOES_ON;
    for (unsigned shift = 0; byte & STEP_GOES_ON; shift += STEP_BITS) {
        byte = slot->steps[reader->offset++];
        step |= (byte & (STEP_GOES_ON - 1)) << shift;
    }
    return reader->value += step & 1 ? -(int64_t)(step >> 1) : (int64_t)(step >> 1);
}
