#include "server/api/public_answer.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/os/text.h"
#include "server/api/request.h"

#include <assert.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* A longer answer is cheaper to send from a file, which the kernel need not copy. */
#define LONGEST_IN_MEMORY (128 << 10)

#define MOST_IN_MEMORY (32 << 20)
#define MOST_ON_DISK ((size_t)2 << 30)

struct draft {
    crypto_generichash_state hash;
    answer_t *answer;
    FILE *file;
    err_t failure;
    char buffer[32 << 10];
};

static void drop_bytes(answer_t *answer)
{
    *(answer->file < 0 ? &answer->room->in_memory : &answer->room->on_disk) -= answer->size;
    os_close(answer->file);
    free(answer->bytes);
    answer->bytes = NULL;
    answer->file = -1;
    answer->size = 0;
}

/* Answers leave as much free as they take, so that they never fill the database's disk. */
static bool fits_on_disk(const answer_t *answer, size_t size)
{
    size_t total = answer->room->on_disk + size;
    return total <= MOST_ON_DISK && total <= os_free_space(answer->file);
}

static bool add_to_file(answer_t *answer, const char *bytes, size_t size, err_t *err)
{
    if (!fits_on_disk(answer, size))
        return err_set(err, ERR_SYSTEM, "there is no room on disk for a long answer");
    if (!os_write_at(answer->file, bytes, size, -1))
        return err_errno(err, "cannot write the answer");
    answer->size += size;
    answer->room->on_disk += size;
    return true;
}

static bool move_to_file(answer_t *answer, err_t *err)
{
    answer_t before = *answer;
    answer->bytes = NULL;
    answer->size = 0;
    answer->file = scratch_file_beside(answer->room->database, err);
    bool ok = answer->file >= 0 && add_to_file(answer, before.bytes, before.size, err);
    drop_bytes(&before);
    return ok;
}

static bool add(answer_t *answer, const char *bytes, size_t size, err_t *err)
{
    if (answer->file >= 0)
        return add_to_file(answer, bytes, size, err);
    if (answer->size + size > LONGEST_IN_MEMORY || answer->room->in_memory + size > MOST_IN_MEMORY)
        return move_to_file(answer, err) && add_to_file(answer, bytes, size, err);
    answer->bytes = mem_resize(answer->bytes, answer->size + size, 1);
    memcpy(answer->bytes + answer->size, bytes, size);
    answer->size += size;
    answer->room->in_memory += size;
    return true;
}

/* After a failure the rest is dropped, and draft_close tells of it. */
static ptrdiff_t on_write(void *data, const char *bytes, size_t size)
{
    draft_t *draft = data;
    if (draft->failure.kind == ERR_NONE && add(draft->answer, bytes, size, &draft->failure))
        crypto_generichash_update(&draft->hash, (const uint8_t *)bytes, size);
    return (ptrdiff_t)size;
}

draft_t *draft_open(answer_room_t *room)
{
    draft_t *draft = mem_alloc_aligned(_Alignof(draft_t), sizeof *draft);
    draft->answer = mem_alloc(1, sizeof *draft->answer);
    *draft->answer = (answer_t){.file = -1, .holders = 1, .room = room};
    draft->file = mem_or_exit(os_callback_stream(on_write, draft));
    setvbuf(draft->file, draft->buffer, _IOFBF, sizeof draft->buffer);
    draft_restart_tag(draft);
    return draft;
}

FILE *draft_file(const draft_t *draft)
{
    return draft->file;
}

void draft_restart_tag(draft_t *draft)
{
    fflush(draft->file);
    crypto_generichash_init(&draft->hash, NULL, 0, crypto_generichash_BYTES_MIN);
}

answer_t *draft_close(draft_t *draft, unsigned status, const err_t *refusal)
{
    answer_t *answer = draft->answer;
    fclose(draft->file);
    uint8_t hash[crypto_generichash_BYTES_MIN];
    crypto_generichash_final(&draft->hash, hash, sizeof hash);
    sodium_bin2hex(answer->tag, sizeof answer->tag, hash, sizeof hash);
    answer->status = status == 200 && draft->failure.kind != ERR_NONE ? 503 : status;
    if (answer->status != 200) {
        answer->refusal = status == 200 ? draft->failure : *refusal;
        drop_bytes(answer);
    }
    free(draft);
    return answer;
}

answer_t *answer_hold(answer_t *answer)
{
    assert(answer->holders > 0);
    answer->holders++;
    return answer;
}

void answer_release(answer_t *answer)
{
    if (!answer || --answer->holders > 0)
        return;
    drop_bytes(answer);
    free(answer);
}
