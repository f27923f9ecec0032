#include "client/sieve/section.h"

#include "common/base/memory.h"

#include <stdlib.h>

static sequence_kind_t section_of(const sequence_t *row)
{
    return sequence_is_in_x(row) ? SEQUENCE_QUADRATIC : row->kind;
}

static size_t count_rows(const range_t *range, sequence_kind_t kind)
{
    size_t count = 0;
    for (size_t row = 0; row < range->row_count; row++)
        count += section_of(&range->rows[row]) == kind;
    return count;
}

static void add_row(section_t *section, const band_t *whole, size_t row)
{
    band_t *band = &section->band;
    const sequence_t *sequence = &whole->range.rows[row];
    bool is_alike = band->size == 0 || band->range.kind == sequence->kind;
    band->range.kind = is_alike ? sequence->kind : SEQUENCE_GENERAL;
    section->rows[band->range.row_count] = *sequence;
    section->places[band->range.row_count++] = row;
    for (uint64_t offset = 0; offset < band->width; offset++, band->size++)
        if (band_is_alive(whole, row * band->width + offset))
            band_add(band, band->size);
}

static void copy_rows(section_t *section, const band_t *whole, sequence_kind_t kind, size_t count)
{
    section->rows = mem_alloc(count, sizeof *section->rows);
    section->places = mem_alloc(count, sizeof *section->places);
    section->band.alive = mem_alloc(count * whole->width / 8 + 1, 1);
    section->band.range.rows = section->rows;
    section->band.size = section->band.range.row_count = 0;
    for (size_t row = 0; row < whole->range.row_count; row++)
        if (section_of(&whole->range.rows[row]) == kind)
            add_row(section, whole, row);
}

size_t section_split(section_t sections[SECTION_MAX], const band_t *whole)
{
    size_t count = 0;
    for (sequence_kind_t kind = 0; kind < SECTION_MAX; kind++) {
        size_t rows = count_rows(&whole->range, kind);
        if (rows == 0)
            continue;
        section_t section = {.band = *whole};
        if (rows < whole->range.row_count)
            copy_rows(&section, whole, kind, rows);
        if (band_next(&section.band, 0) < section.band.size)
            sections[count++] = section;
        else
            section_clear(&section);
    }
    return count;
}

void section_clear(section_t *section)
{
    if (section->rows)
        free(section->band.alive);
    free(section->rows);
    free(section->places);
}

uint64_t section_pass_on(section_t *section, uint64_t index)
{
    band_t *band = &section->band;
    if (!section->rows)
        return index;
    band_remove(band, index);
    return section->places[band_row(band, index)] * band->width + index % band->width;
}
