/* edges: from a round's power spectra to the result. Step 1 is in dfx_pool.c, and the search for
 * each edge in dfx_skirt.c. */
#include "dfx_band.h"

#define OCCUPIED_SHIFT 2
#define SIDE_LOBE_SHIFT 8
#define LOUD_SHIFT 2
#define MATERIAL_SHIFT 6
#define SIGNAL_RATIO 3
#define FINE_BITS 6                                /* that the means have below a place */
#define ONE_BIN (4 << (PLACE_FRAC + FINE_BITS)) /* two points, and a mean is twice its value */

/* With the guard */
#define COLOURING_GAP 2
#define TRUST_SHIFT 4
#define LINE_SHIFT 2

void dfx_edges_reset(struct dfx_edges *e) { e->verdict = DFX_WARMUP; }

static void lose_band(struct dfx_edges *e, int32_t verdict) {
    e->verdict = verdict;
    e->mean_width = e->mean_middle = 0;
    e->rounds = 0;
}

/* Step 2 */
static int32_t snr_of(const struct dfx_pool *pool) {
    int64_t octaves = dfx_log2(most_of(pool->signal, 1)) - dfx_log2(most_of(pool->least_noise, 1));
    return dfx_decibels(octaves - dfx_log2(PILOTS * DECIMATION));
}

static struct survey survey_of(const struct dfx_edges *e, int32_t length) {
    const struct dfx_pool *pool = &e->pool;
    struct survey s = {.bin = (POINTS << PLACE_FRAC) / length};
    for (int point = 0; point < POINTS; point++) s.peak = most_of(s.peak, pool->pooled[point]);
    s.floor = ends(pool->pooled) / (2 * END_LENGTH);
    if (e->longest >= COLOURING_GAP) s.floor *= 2;
    s.threshold = most_of(s.floor << OCCUPIED_SHIFT, s.peak >> SIDE_LOBE_SHIFT);
    for (int point = 0; point < POINTS; point++) {
        if (pool->pooled[point] > s.threshold) {
            s.band_energy += pool->pooled[point] - s.threshold;
            s.band_power += pool->plain[point];
        }
    }
    return s;
}

static bool is_faint(const struct dfx_edges *e, const struct survey *s) {
    const struct dfx_pool *pool = &e->pool;
    int trust_shift = TRUST_SHIFT + (s->band_energy < s->peak << LINE_SHIFT);
    return pool->first_level <= SIGNAL_RATIO * pool->reference_noise
        || s->band_power <= sum_of(pool->plain, POINTS) / 2
        || (GUARDED && pool->signal <= pool->least_noise << trust_shift)
        || (OF_POWERS && e->snr < 0);
}

/* The end of step 3 */
static int32_t verdict_of(
    const struct dfx_edges *e, const struct survey *s, struct edge lower, struct edge upper) {
    const struct dfx_pool *pool = &e->pool;
    int64_t quiet = most_of(pool->last_noise << LOUD_SHIFT, pool->first_level >> MATERIAL_SHIFT);
    int64_t middle = WINDOW << PLACE_FRAC;
    int64_t nearest = middle - middle * DECIMATION / (e->longest + 1);

    if (e->spoilt) return DFX_NO_SIGNAL;
    if (e->rank > 0 && pool->reference_noise > quiet) return DFX_ETA_RANGE;
    if (is_faint(e, s) || !lower.found || !upper.found) return DFX_NO_SIGNAL;
    if (least_of(lower.first, upper.first) <= END_LENGTH) return DFX_ETA_RANGE;
    if (GUARDED && least_of(lower.place, upper.place) < nearest) return DFX_ETA_RANGE;
    return 0;
}

/* Step 4 */
static void average(struct dfx_edges *e, int64_t lower, int64_t upper, bool is_full) {
    int64_t width = most_of(((POINTS - 1) << PLACE_FRAC) - lower - upper, 0);
    int64_t middle = OF_POWERS ? 0 : lower - upper - two_to(PLACE_FRAC);
    int64_t width_error = width * two_to(FINE_BITS) - e->mean_width;
    int64_t middle_error = middle * two_to(FINE_BITS) - e->mean_middle;

    if (!is_full || most_of(absolute(width_error), absolute(middle_error)) > ONE_BIN) e->rounds = 0;
    e->mean_width += round_by(width_error, bits(e->rounds));
    e->mean_middle += round_by(middle_error, bits(e->rounds));
    if (is_full) e->rounds = (int32_t)least_of(e->rounds + 1, two_to(AVERAGE_SHIFT) - 1);
}

static void end_round(struct dfx_edges *e, int32_t length) {
    struct survey s = survey_of(e, length);
    struct edge lower = dfx_skirt(&e->pool, &s, 1), upper = dfx_skirt(&e->pool, &s, -1);
    e->snr = snr_of(&e->pool);
    e->verdict = verdict_of(e, &s, lower, upper);
    if (e->verdict) {
        lose_band(e, e->verdict);
    } else {
        average(e, lower.place, upper.place, length == WINDOW);
    }
}

static void take_mode(struct dfx_edges *e, const struct dfx_power *in, int32_t flags) {
    dfx_add_to_pool(&e->pool, in);
    if (in->column == 0) e->spoilt = false;
    if (GUARDED && (flags & DFX_SATURATED)) {
        e->spoilt = true;
        lose_band(e, DFX_NO_SIGNAL);
    }
    if (in->column == MAX_RANK - 1 && in->length >= LEAST_LENGTH) end_round(e, in->length);
    if (GUARDED) e->longest = (flags >> GAP_LSB) % 4;
}

void dfx_edges(
    struct dfx_edges *e, const struct dfx_power *power, const struct dfx_rank *rank,
    struct dfx_model_result *out) {
    int32_t flags = power->flags | rank->flags;
    if (flags & UNUSABLE) {
        bool was_held_back = GUARDED && (flags & DFX_ETA_RANGE);
        lose_band(e, DFX_WARMUP);
        e->snr = 0;
        *out = (struct dfx_model_result){.flags = was_held_back ? flags & ~HELD_BACK : flags};
        return;
    }
    if (power->length > 0) {
        e->rank = rank->rank;
        e->early = flags & DFX_WARMUP;
        take_mode(e, power, flags);
    }

    int mean_frac = FINE_BITS + PLACE_FRAC + bits(POINTS * DECIMATION);
    *out = (struct dfx_model_result){
        .doppler = (uint32_t)round_by(e->mean_width, mean_frac + OF_POWERS - F.doppler.frac),
        .shift = (int32_t)round_by(e->mean_middle, mean_frac - F.shift.frac),
        .rank = e->rank,
        .flags = e->verdict | e->early | (flags & DFX_SATURATED),
        .snr = e->snr,
    };
}
