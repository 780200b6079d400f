/* tracker: one update, which every method has. The comments name the phases of the page. */
#include "dfx_vectors.h"

/* The terms of a new column, after the old columns of A */
enum { INPUT_TERM = MAX_RANK, LOADING_TERM, TERMS };

struct term {
    struct exact weight;
    int scale;
};

/* A complex word that multiplies a whole vector */
struct scalar {
    int32_t re, im;
};

static void make_unit(struct dfx_vector *q, int j) {
    for (int p = 0; p < PILOTS; p++) q->re[p] = q->im[p] = 0;
    q->re[j] = (int32_t)limit(two_to(F.q.frac), F.q);
}

void dfx_subspace_reset(struct dfx_subspace *s) {
    for (int j = 0; j < MAX_RANK; j++) {
        make_unit(&s->q[0][j], j);
        make_unit(&s->q[1][j], j);
        s->exponent[s->bank][j] = (int32_t)min_word(F.exponent);
    }
}

/* TURN. The square of a word of Q fits MAX_BITS, so a difference of two fits 32 bits. */
static int32_t turn_part(const int32_t *q, const int32_t *q_before, int32_t *restrict turn) {
    int32_t least = (int32_t)min_word(F.q), most = (int32_t)max_word(F.q), clamped = 0;
    for (int p = 0; p < PILOTS; p++) {
        int32_t difference = q[p] - q_before[p];
        turn[p] = difference < least ? least : difference > most ? most : difference;
        clamped |= turn[p] ^ difference;
    }
    return clamped ? DFX_SATURATED : 0;
}

/* WEIGH */
static void weigh(
    const struct dfx_subspace *s, int j, int64_t energy, const struct dfx_vector *h_lagged,
    struct term terms[TERMS], int32_t *flags) {
    const struct dfx_vector *q = s->q[s->bank], *q_before = s->q[!s->bank];
    struct dfx_vector turn;
    *flags |= turn_part(q[j].re, q_before[j].re, turn.re);
    *flags |= turn_part(q[j].im, q_before[j].im, turn.im);

    for (int k = 0; k < MAX_RANK; k++) {
        struct exact total = dot(&q_before[k], &turn);
        int shift = 2 * F.q.frac - F.c.frac;
        if (k == j) total.re += two_to(2 * F.q.frac);
        terms[k].weight.re = ALPHA * saturate(round_by(total.re, shift), F.c, flags);
        terms[k].weight.im = ALPHA * saturate(round_by(total.im, shift), F.c, flags);
        terms[k].scale = s->exponent[s->bank][k] - F.alpha.frac - F.c.frac;
    }

    struct exact z = mode_of(&q[j], h_lagged, flags);
    terms[INPUT_TERM].weight = (struct exact){z.re, -z.im};
    terms[INPUT_TERM].scale = F.h.word - 1 - F.h.frac - F.z.frac - GAIN_SHIFT;

    terms[LOADING_TERM].weight = (struct exact){energy, 0};
    terms[LOADING_TERM].scale = F.q.word - 1 - F.q.frac - 2 * F.h.frac - GAIN_SHIFT - LOADING_SHIFT;
}

/* ALIGN. Returns `top`. */
static int align(const struct term terms[TERMS], struct scalar coefs[TERMS]) {
    int top = 0;
    for (int k = 0; k < TERMS; k++) {
        int reach = terms[k].scale + bits(mag(terms[k].weight.re) | mag(terms[k].weight.im));
        if (k == 0 || reach > top) top = reach;
    }
    for (int k = 0; k < TERMS; k++) {
        int shift = top - terms[k].scale - F.coef.frac;
        coefs[k].re = (int32_t)limit(round_by(terms[k].weight.re, shift), F.coef);
        coefs[k].im = (int32_t)limit(round_by(terms[k].weight.im, shift), F.coef);
    }
    return top;
}

/* S = S + (x << (width - f.word)) * coef */
static inline void add_term(
    struct sums *restrict sums, const struct dfx_vector *restrict x, struct format f,
    struct scalar coef) {
    int32_t up = (int32_t)two_to(WIDTH - f.word);
    for (int p = 0; p < PILOTS; p++) {
        int32_t re = x->re[p] * up, im = x->im[p] * up;
        sums->re[p] += product(re, coef.re) - product(im, coef.im);
        sums->im[p] += product(re, coef.im) + product(im, coef.re);
    }
}

/* COMBINE and STORE */
static void combine(
    struct dfx_subspace *s, int j, const struct dfx_vector *h, const struct scalar coefs[TERMS],
    int top, struct dfx_vector *w, int32_t *flags) {
    struct sums sums = {{0}, {0}};
    int64_t largest = 0; /* an OR is as long as the greatest of its operands */
    for (int k = 0; k < MAX_RANK; k++) add_term(&sums, &s->a[s->bank][k], F.a, coefs[k]);
    add_term(&sums, h, F.h, coefs[INPUT_TERM]);
    add_term(&sums, &s->q[s->bank][j], F.q, (struct scalar){coefs[LOADING_TERM].re, 0});

    for (int p = 0; p < PILOTS; p++) largest |= mag(sums.re[p]) | mag(sums.im[p]);
    int size = (int)most_of(bits(largest), most_of(F.a.frac, F.work.frac));
    int exponent = top + size - F.coef.frac - (WIDTH - 1);
    s->exponent[!s->bank][j] = (int32_t)saturate(exponent, F.exponent, flags);
    store(&sums, size - F.a.frac, F.a, &s->a[!s->bank][j]); /* this clamp raises no flag */
    *flags |= store(&sums, size - F.work.frac, F.work, w);
}

/* NORM and SCALE */
static int32_t normalise(const struct dfx_vector *w, int j, struct dfx_vector *q) {
    int64_t norm = dot_re(w, w);
    if (norm == 0) {
        make_unit(q, j);
        return DFX_SATURATED;
    }
    struct sums scaled;
    int32_t rsqrt = (int32_t)limit(dfx_lookup_rsqrt(norm), F.rsqrt);
    for (int p = 0; p < PILOTS; p++) {
        scaled.re[p] = product(w->re[p], rsqrt);
        scaled.im[p] = product(w->im[p], rsqrt);
    }
    return store(&scaled, F.rsqrt.frac + (bits(norm) - 1) / 2 - F.q.frac, F.q, q);
}

/* The first lines of PROJECT */
static int64_t diagonal(int64_t total, int exponent, int32_t *flags) {
    int shift = F.q.frac + F.work.frac - F.diag.frac - exponent;
    if (shift < 0) { /* which could overflow, so go no further than saturation needs */
        shift = (int)most_of(shift, -F.diag.word);
        total = most_of(least_of(total, (max_word(F.diag) >> -shift) + 1), -1);
    }
    return saturate(round_by(total, shift), F.diag, flags);
}

/* The rest of PROJECT, for one later column */
static struct scalar projection(
    const struct dfx_vector *q, const struct dfx_vector *w, int32_t *flags) {
    struct exact total = dot(q, w);
    int shift = F.q.frac + F.work.frac - F.proj.frac;
    int32_t re = (int32_t)saturate(round_by(total.re, shift), F.proj, flags);
    int32_t im = (int32_t)saturate(round_by(total.im, shift), F.proj, flags);
    return (struct scalar){re, im};
}

/* DEFLATE, for one later column */
static int32_t deflate(const struct dfx_vector *q, struct scalar proj, struct dfx_vector *w) {
    struct sums rest;
    int shift = F.proj.frac + F.q.frac - F.work.frac;
    for (int p = 0; p < PILOTS; p++) {
        int32_t re = q->re[p], im = q->im[p];
        rest.re[p] = w->re[p] * two_to(shift) - (product(re, proj.re) - product(im, proj.im));
        rest.im[p] = w->im[p] * two_to(shift) - (product(re, proj.im) + product(im, proj.re));
    }
    return store(&rest, shift, F.work, w);
}

/* Returns DFX_SATURATED, or 0. */
int32_t dfx_update(
    struct dfx_subspace *s, struct dfx_vector *work, const struct dfx_vector *h,
    const struct dfx_vector *h_lagged, int64_t *diag) {
    int32_t flags = 0;
    int64_t energy = dot_re(h, h);
    for (int j = 0; j < MAX_RANK; j++) {
        struct term terms[TERMS];
        struct scalar coefs[TERMS];
        weigh(s, j, energy, h_lagged, terms, &flags);
        int top = align(terms, coefs);
        combine(s, j, h, coefs, top, &work[j], &flags);
    }

    s->bank = !s->bank; /* so the new Q takes the place of Q_before */
    for (int j = 0; j < MAX_RANK; j++) {
        struct dfx_vector *q = &s->q[s->bank][j];
        struct scalar proj[MAX_RANK];
        flags |= normalise(&work[j], j, q);
        diag[j] = diagonal(dot_re(q, &work[j]), s->exponent[s->bank][j], &flags);
        for (int k = j + 1; k < MAX_RANK; k++) proj[k] = projection(q, &work[k], &flags);
        for (int k = j + 1; k < MAX_RANK; k++) flags |= deflate(q, proj[k], &work[k]);
    }
    return flags;
}
