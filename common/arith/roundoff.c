#include "common/arith/roundoff.h"

#include "common/number/word.h"

#include <math.h>

/* The model's c, with and without fused multiply-adds. */
#define FUSED_CONSTANT 1.6
#define UNFUSED_CONSTANT 1.75

/* A plan keeps doubtful round-off this many deviations away. */
#define SIGMAS 8.0

/* In one random square of 10^7, a single point of the W/4 that a root has takes as much energy as
 * 260 others; and about as seldom, the operand's own energy is this many deviations high. */
#define PEAK_WORDS 1040.0
#define ENERGY_SIGMAS 5.5

/* Weights that repeat after more words than this differ too little from a run of random ones. */
#define LONGEST_BEAT 8

/* A lone word of a product may be this many times the others' deviation, and cause no doubt. */
#define LONE_WORD_SIGMAS 8.0

static double size_of(precise_t z)
{
    return cabs((double complex)z);
}

/* The logarithm of the ratio between the ends of a root's twist. */
static double twist_range(const ring_t *ring, int root)
{
    return fabs(log(size_of(ring->roots[root])));
}

/* Words whose sizes spread evenly over a ratio e^s average out like this many times fewer. */
static double unevenness(double s)
{
    return fabs(s) < 1e-6 ? 1 : s / tanh(s);
}

double roundoff_limit(const ring_t *ring, size_t words)
{
    double uneven = unevenness(fmax(twist_range(ring, 0), twist_range(ring, 1))) *
                    (ring->weighted ? unevenness(log((double)ring->base)) : 1);
    /* The square of a uniform word has the relative variance 0.8, and a root may see only half. */
    double operand = 1 + ENERGY_SIGMAS * sqrt(0.8 * uneven * 2 / (double)words);
    double most_energy = 1 + hypot(operand * operand - 1, PEAK_WORDS / (double)words);
    return fmin(DOUBTFUL_ROUNDOFF / SIGMAS, DOUBTFUL_DEVIATION / sqrt(most_energy));
}

/* The mean of e^(s*x) for x in [0, 1]. */
static double mean_growth(double s)
{
    return fabs(s) < 1e-6 ? 1 : expm1(s) / s;
}

/* What splitting by a root of size r, and twisting, do to the variance: word j gains r^(2j/W). */
static double twisted_variance(double r)
{
    return mean_growth(4 * log(r));
}

/* 1 for a plain cyclic product. */
static double gain(const ring_t *ring)
{
    double r[2], error[2], worst = 0;
    for (int i = 0; i < 2; i++) {
        r[i] = size_of(ring->roots[i]);
        error[i] = twisted_variance(r[i]) * size_of(ring->factors[i]);
    }
    /* Untwisting divides by r^x, so the worst word is at one end of the low or the high half. */
    for (int end = 0; end < 2; end++) {
        worst = fmax(worst, hypot(error[0], error[1]));
        worst = fmax(worst, hypot(error[0] * r[1], error[1] * r[0]));
        error[0] /= r[0];
        error[1] /= r[1];
    }
    return worst * sqrt(2) / size_of(ring->roots[0] - ring->roots[1]);
}

/* The weights take the values base^(k/period) equally often. */
static double weight_period(const ring_t *ring, size_t words)
{
    return (double)words / (double)word_gcd(ring->digits, words);
}

/* Where deviations spread evenly over a ratio e^s, one word in 1 + s*SIGMAS^2 counts for the tail,
 * and a share f of the words reaches sqrt(SIGMAS^2 - 2*ln(1/f)) deviations as often. */
static double exposure(const ring_t *ring, size_t words)
{
    double tail = SIGMAS * SIGMAS, twists = fmin(twist_range(ring, 0), twist_range(ring, 1));
    double weights = fmin(1 + tail * log((double)ring->base), weight_period(ring, words));
    return sqrt(1 - 2 * log(fmin((1 + tail * twists) * weights, (double)words)) / tail);
}

static double cyclic_deviation(const kernel_ops_t *ops, size_t words)
{
    double constant = ops->fused ? FUSED_CONSTANT : UNFUSED_CONSTANT;
    return constant * 0x1p-53 * sqrt((double)words * log2((double)words));
}

static double deviation_per_variance(const kernel_ops_t *ops, const ring_t *ring, size_t words)
{
    return cyclic_deviation(ops, words) * gain(ring) * exposure(ring, words);
}

/* Where digits/W is close to a simple fraction, the weights make a saw of a few long teeth. Those
 * can favour the very words that the twist by a root of size r makes largest, by this factor. */
static double resonance(const ring_t *ring, size_t words, double r)
{
    double worst = 1;
    for (unsigned beat = 1; beat <= LONGEST_BEAT; beat++) {
        double teeth = remainder((double)ring->digits * beat, (double)words);
        if (teeth == 0)
            break;
        double weight = 2 * log((double)ring->base) / beat, twist = -4 * log(r) / teeth;
        worst = fmax(worst, mean_growth(weight + twist) / mean_growth(weight) / mean_growth(twist));
    }
    return worst;
}

/* The top word holds up to `leading` times more than its radix. Where the twist by a root of size r
 * does not shrink it to match, it adds to the energy, and its square is one huge word. */
static double top_heaviness(const ring_t *ring, size_t words, double r, double square_weight)
{
    double top = (double)ring->leading * r * r, others = fmax(1, r * r);
    /* A uniform word's square reaches three times its variance. */
    double as_words =
        3 * fmax(top * top - others * others, 0) / twisted_variance(r) / square_weight;
    return hypot(1 + as_words / (double)words, as_words / LONE_WORD_SIGMAS / sqrt((double)words));
}

double roundoff_weighted(const kernel_ops_t *ops, const ring_t *ring, size_t words)
{
    double log_base = log((double)ring->base), period = weight_period(ring, words);
    double square_weight = expm1(2 * log_base) / (period * expm1(2 * log_base / period));
    double square_radix = exp(2 * log_base * (double)ring->digits / (double)words);
    double excess = 1;
    for (int i = 0; i < 2; i++) {
        double r = size_of(ring->roots[i]);
        excess =
            fmax(excess, resonance(ring, words, r) * top_heaviness(ring, words, r, square_weight));
    }
    return square_radix / 12 * square_weight * excess * deviation_per_variance(ops, ring, words);
}

double roundoff_padded(const kernel_ops_t *ops, double radix, size_t filled, size_t words)
{
    return radix * radix / 12 * (double)filled / (double)words * cyclic_deviation(ops, words);
}

/* Words of variance v give a root's lanes the energy (v * twisted_variance * L^2)^2 * lanes^3. */
double roundoff_per_energy(const kernel_ops_t *ops, const ring_t *ring, size_t words, int root)
{
    double points = (double)words / 2 / ops->lanes;
    double ratio = deviation_per_variance(ops, ring, words) /
                   (twisted_variance(size_of(ring->roots[root])) * points * points);
    return ratio * ratio / pow(ops->lanes, 3);
}
