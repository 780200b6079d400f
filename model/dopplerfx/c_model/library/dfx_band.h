/* What the three files of the block `edges` share. A _SHIFT stands for a ratio of 2^shift. */
#ifndef DFX_BAND_H
#define DFX_BAND_H

#include "dfx_arith.h"

#define PLACE_FRAC 8             /* a place counts points from one end of the spectrum */
#define END_LENGTH (POINTS / 8) /* at each end, which are the reference */

#ifdef DFX_GUARD
#define GUARDED true
#else
#define GUARDED false
#endif
#ifdef DFX_ENVELOPE
#define OF_POWERS true
#else
#define OF_POWERS false
#endif

/* What both edges need to know of the whole spectrum */
struct survey {
    int64_t peak, floor, threshold, band_energy, band_power, bin;
};

struct edge {
    bool found;
    int first;
    int64_t place;
};

static inline int64_t sum_of(const int64_t *x, int count) {
    int64_t sum = 0;
    for (int i = 0; i < count; i++) sum += x[i];
    return sum;
}

static inline int64_t ends(const int64_t x[POINTS]) {
    return sum_of(x, END_LENGTH) + sum_of(&x[POINTS - END_LENGTH], END_LENGTH);
}

void dfx_add_to_pool(struct dfx_pool *pool, const struct dfx_power *in);

/* From the lowest frequency for a `direction` of 1, and from the highest for -1 */
struct edge dfx_skirt(const struct dfx_pool *pool, const struct survey *survey, int direction);

#endif
