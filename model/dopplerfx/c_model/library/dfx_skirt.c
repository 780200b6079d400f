/* edges, step 3: one edge of the pooled spectrum. */
#include "dfx_band.h"

#define SPUR_SHIFT 6
#define CLUSTER_SHIFT 7
#define TRIM_SHIFT 8
#define DEEP_SHIFT 6
#define SHALLOW_SHIFT 4
#define CLEAR_SHIFT 3
#define LEAST_CLEAR_SHIFT 1
#define HIGH_SHIFT 2
#define RUN_QUARTERS (OF_POWERS ? 6 : 3) /* of a bin */
#define FOOT_SIXTEENTHS 25
#define NOISY_FOOT_SIXTEENTHS 24

#define NO_ANCHOR (-1)

/* A point of a spectrum, counted from the end at which the search starts */
static int64_t at(const int64_t x[POINTS], int direction, int point) {
    return x[direction > 0 ? point : POINTS - 1 - point];
}

/* ANCHOR. Returns the anchor, and leaves `top`. */
static int find_anchor(
    const struct dfx_pool *pool, const struct survey *s, int direction, int64_t *top) {
    int64_t reach = s->bin >> (PLACE_FRAC - 1), energy = 0, power = 0;
    int anchor = NO_ANCHOR, gap = 0, occupied = 0;
    *top = 0;
    for (int point = 0; point < POINTS; point++) {
        int64_t pooled = at(pool->pooled, direction, point);
        if (pooled > s->threshold) {
            energy += pooled - s->threshold;
            power += at(pool->plain, direction, point);
            gap = 0;
            occupied++;
        } else {
            gap++;
        }
        bool is_faint = gap >= reach && power < s->band_power >> SPUR_SHIFT;
        bool is_cluster = occupied >= 2 * reach && energy > s->band_energy >> CLUSTER_SHIFT;
        if (is_faint && !(GUARDED && is_cluster)) {
            anchor = NO_ANCHOR;
            *top = energy = 0;
            occupied = 0;
        }
        if (anchor == NO_ANCHOR && energy > s->band_energy >> TRIM_SHIFT) anchor = point;
        if (anchor != NO_ANCHOR && point - anchor <= reach) *top = most_of(*top, pooled);
    }
    return anchor;
}

/* Where the amplitude rises through that of `level`, just before `point` */
static int64_t crossing(const int64_t pooled[POINTS], int direction, int point, int64_t level) {
    int64_t below = point > 0 ? root(at(pooled, direction, point - 1)) : 0;
    int64_t above = root(at(pooled, direction, point));
    return (point << PLACE_FRAC) - ((above - root(level)) << PLACE_FRAC) / (above - below + 1);
}

struct edge dfx_skirt(const struct dfx_pool *pool, const struct survey *s, int direction) {
    const int64_t *pooled = pool->pooled;
    int64_t top;
    int first = find_anchor(pool, s, direction, &top);

    /* RISE. The top is above both levels, so each loop stops by then. */
    int64_t clear = least_of(top >> SHALLOW_SHIFT, s->floor << CLEAR_SHIFT);
    clear = most_of(clear, s->floor << LEAST_CLEAR_SHIFT);
    int64_t low = most_of(top >> DEEP_SHIFT, clear), high = low << HIGH_SHIFT;
    if (top <= high) return (struct edge){.found = false};
    while (at(pooled, direction, first) <= low) first++;
    while (first > 0 && at(pooled, direction, first - 1) > low) first--;
    int steep = first;
    while (at(pooled, direction, steep) <= high) steep++;

    /* PLACE */
    int64_t outer = crossing(pooled, direction, first, low);
    int64_t inner = crossing(pooled, direction, steep, high);
    int64_t run = least_of(inner - outer, RUN_QUARTERS * s->bin / 4);
    int64_t sixteenths = low > clear ? FOOT_SIXTEENTHS : NOISY_FOOT_SIXTEENTHS;
    return (struct edge){true, first, inner - 2 * run + sixteenths * s->bin / 16};
}
