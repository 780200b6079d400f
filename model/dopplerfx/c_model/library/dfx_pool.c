/* edges, step 1: the sums of a round's spectra, with weights and without. */
#include "dfx_band.h"

#define NOISE_SHIFT 14         /* noise counts as no less than this far under the first level, */
#define GROWING_NOISE_SHIFT 12 /* or this, in a guarded window that still grows */
#define KNEE_SHIFT 2
#define MOST_HALVINGS 3

static void start_round(struct dfx_pool *pool, int64_t level, int64_t measured) {
    for (int point = 0; point < POINTS; point++) pool->pooled[point] = pool->plain[point] = 0;
    pool->first_level = level;
    pool->least_noise = measured;
    pool->reference_noise = pool->signal = 0;
}

static void add(struct dfx_pool *restrict pool, const int64_t *restrict power, int shift) {
    for (int point = 0; point < POINTS; point++) {
        pool->pooled[point] += round_by(power[point], shift);
        pool->plain[point] += power[point];
    }
}

void dfx_add_to_pool(struct dfx_pool *pool, const struct dfx_power *in) {
    int64_t level = sum_of(in->power, POINTS), measured = ends(in->power) << 2;
    if (in->column == 0) start_round(pool, level, measured);

    int noise_shift = GUARDED && in->length < WINDOW ? GROWING_NOISE_SHIFT : NOISE_SHIFT;
    int64_t noise = most_of(measured, pool->first_level >> noise_shift);
    pool->last_noise = noise;
    pool->signal += level - measured;
    if (in->column <= 1) {
        pool->reference_noise = most_of(pool->reference_noise, noise);
        pool->least_noise = least_of(pool->least_noise, measured);
    }

    int64_t excess = level - noise - (noise >> 1), scale = level + (noise << KNEE_SHIFT);
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        if (excess * two_to(halvings + 1) > scale) {
            add(pool, in->power, bits(scale) + halvings - bits(WINDOW) - F.pool.frac);
            return;
        }
    }
}
