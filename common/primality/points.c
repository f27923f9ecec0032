/* The file is a row of equal slots, one for each point: a hash of the index and the value, then the
 * value as mod_pack gives it. Its layout belongs to the checkpoint's version. */
#include "common/primality/points.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/os/file.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Bytes of points in the engine's form. It holds all of them at 100,000 digits, and is little
 * enough to convert within a second when the test is stopped. */
#define HELD_BYTES (16U << 20)

enum {
    HASH_SIZE = crypto_generichash_BYTES
};

typedef struct {
    residue_t *held;
    uint8_t *slot; /* its bytes, while they have no place on disk */
    bool unsaved;
} point_t;

struct points {
    mod_t *mod;
    int depth;
    size_t slot_size;
    size_t room; /* for more held points */
    char *path;
    int fd;
    point_t *all;
};

/* N - 1 is shorter than N only when N is a power of two. */
static uint64_t exponent_bits(const mpz_t n)
{
    uint64_t bits = mpz_sizeinbase(n, 2);
    return bits - (mpz_scan1(n, 0) == bits - 1);
}

uint64_t points_spacing(const mpz_t n, int depth)
{
    return ((exponent_bits(n) - 1) >> depth) + 1;
}

static size_t count_of(const points_t *points)
{
    return (size_t)1 << points->depth;
}

points_t *points_new(mod_t *mod, int depth)
{
    size_t value_size = (mpz_sizeinbase(mod_modulus(mod), 2) + 7) / 8;
    size_t words = mod_stats(mod).length;
    points_t *points = mem_alloc(1, sizeof *points);
    *points = (points_t){
        .mod = mod,
        .depth = depth,
        .slot_size = HASH_SIZE + mod_packed_limit(mod),
        .room = HELD_BYTES / (words ? words * sizeof(double) : value_size),
        .fd = -1,
    };
    points->all = mem_alloc(count_of(points), sizeof *points->all);
    return points;
}

void points_free(points_t *points)
{
    for (size_t i = 0; i < count_of(points); i++) {
        if (points->all[i].held)
            mod_release(points->mod, points->all[i].held);
        free(points->all[i].slot);
    }
    os_close(points->fd);
    free(points->all);
    free(points->path);
    free(points);
}

int points_depth(const points_t *points)
{
    return points->depth;
}

void points_attach(points_t *points, const char *checkpoint_path)
{
    points->path = mem_printf("%s.points", checkpoint_path);
    points->fd = os_open(points->path, UV_FS_O_RDWR, 0);
}

static void hash_slot(uint8_t hash[HASH_SIZE], const points_t *points, size_t index,
                      const uint8_t *slot)
{
    pack_t key = {0};
    pack_u64(&key, index);
    pack_u64(&key, (uint64_t)points->depth);
    crypto_generichash(hash, HASH_SIZE, slot + HASH_SIZE, points->slot_size - HASH_SIZE, key.data,
                       key.size);
    free(key.data);
}

static uint8_t *encode_slot(const points_t *points, size_t index, const residue_t *x)
{
    pack_t bytes = {0};
    mod_pack(points->mod, &bytes, x);
    uint8_t *slot = mem_alloc(points->slot_size, 1);
    memcpy(slot + HASH_SIZE, bytes.data, bytes.size);
    hash_slot(slot, points, index, slot);
    free(bytes.data);
    return slot;
}

static bool decode_slot(const points_t *points, size_t index, const uint8_t *slot, residue_t *x)
{
    uint8_t hash[HASH_SIZE];
    hash_slot(hash, points, index, slot);
    unpack_t bytes = {.data = slot + HASH_SIZE, .size = points->slot_size - HASH_SIZE};
    return memcmp(hash, slot, HASH_SIZE) == 0 && mod_unpack(points->mod, x, &bytes);
}

static int64_t offset_of(const points_t *points, size_t index)
{
    return (int64_t)((count_of(points) - 1 - index) * points->slot_size);
}

/* Moves a point's bytes to the file, or leaves them in memory and sets errno. */
static bool write_slot(points_t *points, size_t index)
{
    point_t *point = &points->all[index];
    if (points->fd < 0)
        points->fd = os_open(points->path, UV_FS_O_RDWR | UV_FS_O_CREAT, 0600);
    if (points->fd < 0 ||
        !os_write_at(points->fd, point->slot, points->slot_size, offset_of(points, index)))
        return false;
    free(point->slot);
    point->slot = NULL;
    point->unsaved = false;
    return true;
}

void points_put(points_t *points, size_t index, const residue_t *x)
{
    point_t *point = &points->all[index];
    free(point->slot);
    point->slot = NULL;
    point->unsaved = true;
    if (!point->held && points->room > 0) {
        point->held = mod_residue(points->mod);
        points->room--;
    }
    if (point->held) {
        mod_copy(points->mod, point->held, x);
        return;
    }
    point->slot = encode_slot(points, index, x);
    if (points->path)
        write_slot(points, index);
}

bool points_get(points_t *points, size_t index, residue_t *x)
{
    const point_t *point = &points->all[index];
    mpz_srcptr n = mod_modulus(points->mod);
    if (index * points_spacing(n, points->depth) >= exponent_bits(n)) {
        mod_set_si(points->mod, x, 1); /* it comes before the first step */
        return true;
    }
    if (point->held) {
        mod_copy(points->mod, x, point->held);
        return true;
    }
    if (point->slot)
        return decode_slot(points, index, point->slot, x);
    uint8_t *slot = mem_alloc(points->slot_size, 1);
    bool ok = points->fd >= 0 &&
              os_read_at(points->fd, slot, points->slot_size, offset_of(points, index)) &&
              decode_slot(points, index, slot, x);
    free(slot);
    return ok;
}

bool points_flush(points_t *points, err_t *err)
{
    for (size_t i = count_of(points); i-- > 0;) {
        point_t *point = &points->all[i];
        if (!point->unsaved)
            continue;
        if (!point->slot)
            point->slot = encode_slot(points, i, point->held);
        if (!write_slot(points, i))
            return err_errno(err, "cannot write %s", points->path);
    }
    return points->fd < 0 || os_sync(points->fd) || err_errno(err, "cannot write %s", points->path);
}
