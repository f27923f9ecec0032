#include "server/http/rate.h"

#include <math.h>
#include <sodium.h>

void rate_init(rate_t *rate, double per_second, double burst)
{
    rate->per_second = per_second;
    rate->burst = fmax(burst, 1);
    crypto_shorthash_keygen(rate->key);
}

uint64_t rate_hash(const rate_t *rate, const void *client, size_t size)
{
    uint64_t hash = 0;
    crypto_shorthash((uint8_t *)&hash, client, size, rate->key);
    return hash;
}

double rate_take(rate_t *rate, const void *client, size_t size, double weight, double now)
{
    if (rate->per_second == 0)
        return 0;
    double *paid_until = &rate->paid_until[rate_hash(rate, client, size) % RATE_SLOTS];
    double debt = fmax(*paid_until - now, 0);
    double wait = debt - (rate->burst - 1) / rate->per_second;
    if (wait > 0)
        return wait;
    *paid_until = now + debt + weight / rate->per_second;
    return 0;
}
