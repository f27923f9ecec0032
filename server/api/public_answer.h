/* The bytes of one public answer, which all the connections that are sending it share. A short
 * answer is in memory. A long one is in a file with no name, and so is any answer while slow
 * readers hold on to too much memory. */
#pragma once

#include "common/base/err.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>

/* What all the answers take together. It must outlast them. */
typedef struct {
    const char *database; /* the files go beside it */
    atomic_size_t in_memory, on_disk;
} answer_room_t;

typedef struct {
    unsigned status; /* unless it is 200, `refusal` stands for the bytes */
    err_t refusal;
    char *bytes; /* NULL if they are in `file` */
    int file;
    size_t size;
    char tag[33]; /* a hash of the bytes, in hex */
    int holders;
    answer_room_t *room;
} answer_t;

/* An answer that is being written, on any one thread. */
typedef struct draft draft_t;
draft_t *draft_open(answer_room_t *room);
FILE *draft_file(const draft_t *draft);

/* Leaves what has been written so far out of the tag. */
void draft_restart_tag(draft_t *draft);

/* Gives the answer, with one holder. `refusal` is read only if `status` is not 200. Bytes that
 * could not be kept make it a 503. */
answer_t *draft_close(draft_t *draft, unsigned status, const err_t *refusal);

/* From then on it never changes, and belongs to the loop. Releasing NULL does nothing. */
answer_t *answer_hold(answer_t *answer);
void answer_release(answer_t *answer);
