/* Arithmetic on vectors of words. Nearly all of the model's time is spent here, so each loop has
 * a constant length and no branch, and multiplies 32 bits by 32. A compiler can then use the
 * processor's vector registers. */
#ifndef DFX_VECTORS_H
#define DFX_VECTORS_H

#include "dfx_arith.h"

struct exact {
    int64_t re, im;
};

/* An exact value for each pilot */
struct sums {
    int64_t re[PILOTS], im[PILOTS];
};

static inline int64_t product(int32_t x, int32_t y) { return (int64_t)x * y; }

static inline struct exact dot(const struct dfx_vector *x, const struct dfx_vector *y) {
    int64_t re = 0, im = 0;
    for (int p = 0; p < PILOTS; p++) {
        re += product(x->re[p], y->re[p]) + product(x->im[p], y->im[p]);
        im += product(x->re[p], y->im[p]) - product(x->im[p], y->re[p]);
    }
    return (struct exact){re, im};
}

static inline int64_t dot_re(const struct dfx_vector *x, const struct dfx_vector *y) {
    return dot(x, y).re;
}

/* y = round(x, shift), if every word then fits the signed format. Nearly every vector does, so
 * this is made quick. A word is counted from the format's least, which spares it a sign, and one
 * OR shows if any is too long. */
static inline bool store_if_it_fits(
    const int64_t *restrict x, int shift, struct format to, int32_t *restrict y) {
    if (shift < 0 || shift + to.word > MAX_BITS) return false;
    uint64_t least = (uint64_t)min_word(to) << shift, seen = 0;
    for (int p = 0; p < PILOTS; p++) {
        uint64_t above_least = (uint64_t)x[p] + rounding_bias((uint64_t)x[p], shift) - least;
        seen |= above_least;
        y[p] = (int32_t)((int64_t)(above_least >> shift) + min_word(to));
    }
    return seen >> (shift + to.word) == 0;
}

/* y = limit(round(x, shift), to), for a signed format. Returns DFX_SATURATED if any was clamped. */
static inline int32_t store_part(
    const int64_t *restrict x, int shift, struct format to, int32_t *restrict y) {
    int32_t flags = 0;
    if (store_if_it_fits(x, shift, to, y)) return flags;
    for (int p = 0; p < PILOTS; p++) y[p] = (int32_t)saturate(round_by(x[p], shift), to, &flags);
    return flags;
}

static inline int32_t store(
    const struct sums *x, int shift, struct format to, struct dfx_vector *y) {
    return store_part(x->re, shift, to, y->re) | store_part(x->im, shift, to, y->im);
}

/* saturate(round(dot(q, h), q.frac + h.frac - z.frac), z): the mode of h on the column q */
static inline struct exact mode_of(
    const struct dfx_vector *q, const struct dfx_vector *h, int32_t *flags) {
    struct exact total = dot(q, h);
    int shift = F.q.frac + F.h.frac - F.z.frac;
    total.re = saturate(round_by(total.re, shift), F.z, flags);
    total.im = saturate(round_by(total.im, shift), F.z, flags);
    return total;
}

/* H(n - back) */
static inline const struct dfx_vector *row_back(const struct dfx_history *history, int back) {
    return &history->rows[(history->newest + HISTORY - back) % HISTORY];
}

/* The place of the oldest row, which becomes that of H(n) */
static inline struct dfx_vector *next_row(struct dfx_history *history) {
    history->newest = (history->newest + 1) % HISTORY;
    return &history->rows[history->newest];
}

#endif
