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
    int64_t rr = 0, ii = 0, ri = 0, ir = 0;
    for (int p = 0; p < PILOTS; p++) {
        rr += product(x->re[p], y->re[p]);
        ii += product(x->im[p], y->im[p]);
        ri += product(x->re[p], y->im[p]);
        ir += product(x->im[p], y->re[p]);
    }
    return (struct exact){rr + ii, ri - ir};
}

static inline int64_t dot_re(const struct dfx_vector *x, const struct dfx_vector *y) {
    int64_t rr = 0, ii = 0;
    for (int p = 0; p < PILOTS; p++) {
        rr += product(x->re[p], y->re[p]);
        ii += product(x->im[p], y->im[p]);
    }
    return rr + ii;
}

/* y = limit(round(x, shift), to), for a signed format. Returns DFX_SATURATED if any was clamped. */
static inline int32_t store_part(
    const int64_t *restrict x, int shift, struct format to, int32_t *restrict y) {
    uint64_t above_min = 0;
    for (int p = 0; p < PILOTS; p++) {
        int64_t rounded = round_by(x[p], shift);
        above_min |= (uint64_t)(rounded - min_word(to));
        y[p] = (int32_t)rounded;
    }
    if (above_min >> to.word == 0) return 0;
    for (int p = 0; p < PILOTS; p++) y[p] = (int32_t)limit(round_by(x[p], shift), to);
    return DFX_SATURATED;
}

static inline int32_t store(
    const struct sums *x, int shift, struct format to, struct dfx_vector *y) {
    return store_part(x->re, shift, to, y->re) | store_part(x->im, shift, to, y->im);
}

/* saturate(round(x - y, shift), to) */
static inline int32_t store_difference(
    const struct dfx_vector *x, const struct dfx_vector *y, int shift, struct format to,
    struct dfx_vector *difference) {
    struct sums exact;
    for (int p = 0; p < PILOTS; p++) {
        exact.re[p] = (int64_t)x->re[p] - y->re[p];
        exact.im[p] = (int64_t)x->im[p] - y->im[p];
    }
    return store(&exact, shift, to, difference);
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
