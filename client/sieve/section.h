/* The rows of a band that one method can sieve: those of one kind, or all those in x. Nearly every
 * band is one section, but d = 0, say, can give a row another shape than the rest. */
#pragma once

#include "common/range/band.h"

#define SECTION_MAX (SEQUENCE_GENERAL + 1)

typedef struct {
    band_t band; /* its range is borrowed */

    /* NULL if the section is the whole band, whose bits it then shares. */
    sequence_t *rows;
    size_t *places; /* of those rows in the whole band */
} section_t;

/* Fills in a section for each kind of row that has a candidate alive, and counts them. */
size_t section_split(section_t sections[SECTION_MAX], const band_t *whole);
void section_clear(section_t *section);

/* Notes that a candidate has a factor, and returns its index in the whole band. */
uint64_t section_pass_on(section_t *section, uint64_t index);
