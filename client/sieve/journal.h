/* The sieve's checkpoint: a file that grows by one block at each save. A block holds the p that was
 * reached and the factors since the block before. So a save costs only what is new, never touches
 * what is already safe, and damage loses only the blocks from there on. */
#pragma once

#include "common/range/factor.h"

typedef struct journal journal_t;

/* Locks the checkpoint of this task, before the band has lost any candidate to it, and refuses one
 * of a newer version. The file itself is made at the first save. */
journal_t *journal_open(const char *dir, const band_t *band, uint64_t from, uint64_t to,
                        err_t *err);

/* Accepts NULL. */
void journal_close(journal_t *journal);

/* Reads the next block, and is false when no good one is left. Read them all before a save. */
bool journal_replay(journal_t *journal, uint64_t *reached, factor_list_t *factors);

/* After a failure the file is as good as it was, and the same factors can be offered again. */
bool journal_save(journal_t *journal, uint64_t reached, const factor_list_t *factors, err_t *err);

/* Whether any block has been read or saved. */
bool journal_has_blocks(const journal_t *journal);

void journal_discard(journal_t *journal);
