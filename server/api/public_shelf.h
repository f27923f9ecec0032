/* The public answers that are kept for whoever asks next: a fixed number, of which the one that was
 * used longest ago makes way. */
#pragma once

#include "server/api/public_question.h"

#define SHELF_IN_MEMORY 128
#define SHELF_IN_FILES 8

/* A point in the coordinator's life. */
typedef struct {
    uint64_t commits;
    double time;
} moment_t;

typedef struct {
    answer_t *answer; /* NULL in a free place */
    const topic_t *topic;
    question_key_t key;
    moment_t begun; /* it shows every commit up to then */
    double used;
} edition_t;

/* Empty when zeroed. */
typedef struct {
    edition_t places[SHELF_IN_MEMORY + SHELF_IN_FILES];
} shelf_t;

/* Whether it shows all that had happened by the time of asking. */
bool edition_is_current(const edition_t *edition, moment_t asked);

/* A current answer or NULL, which the caller must hold to keep. Drops those that are outdated. */
answer_t *shelf_find(shelf_t *shelf, const question_key_t *key, moment_t now);

/* Holds the edition's answer. */
void shelf_put(shelf_t *shelf, const edition_t *edition, moment_t now);

void shelf_clear(shelf_t *shelf);
