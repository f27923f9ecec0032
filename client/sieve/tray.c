#include "client/sieve/tray.h"

#include "common/base/memory.h"

#include <string.h>

void tray_init(tray_t *tray, const band_t *band, const lanes_t *lanes, const uint64_t *p,
               size_t count, factor_list_t *found)
{
    *tray = (tray_t){.lanes = lanes, .ops = lanes->columns, .p = p, .band = band, .found = found};
    uint64_t ones[LANES_COLUMN];
    for (size_t i = 0; i < LANES_COLUMN; i++)
        ones[i] = 1;
    tray->ops->prepare(&tray->moduli, p, MIN(count, LANES_COLUMN));
    tray->ops->load(&tray->one, ones, &tray->moduli);
    tray->ops->project(&tray->one_image, &tray->one, &tray->moduli);
}

void tray_deal(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
               factor_list_t *found, tray_fn *sieve)
{
    for (size_t done = 0; done < count; done += LANES_COLUMN) {
        tray_t tray;
        tray_init(&tray, band, lanes, p + done, count - done, found);
        sieve(&tray);
    }
}

/* It reads eight bytes at once, because a loop over the bytes of each gap is hard to predict. */
uint64_t tray_next(const band_t *band, uint64_t index, uint64_t end)
{
    for (; index < end && index + 64 <= band->size; index += 64 - index % 8) {
        uint64_t bits = 0;
        memcpy(&bits, band->alive + index / 8, sizeof bits);
        if (bits >>= index % 8)
            return MIN(index + (uint64_t)__builtin_ctzll(bits), end);
    }
    while (index < end && !band_is_alive(band, index))
        index++;
    return MIN(index, end);
}
