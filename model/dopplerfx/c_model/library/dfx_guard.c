/* guard: straight lines across missing rows, and a new start after a jump. */
#include "dfx_vectors.h"

#define LONGEST_GAP (WAITING_ROWS - 1)
#define SHARE_FRAC 16

#define LEAST_RISE_EIGHTHS 3
#define USUAL_RISES 14
#define SETTLED 16
#define RISE_FRAC 6 /* of the mean rise, which remembers 2^this of them */

/* The slot of WAITING[age] */
static int slot(const struct dfx_bridge *b, int age) {
    return (int)(b->newest + WAITING_ROWS - age) % WAITING_ROWS;
}

/* Queues a symbol. Returns the flags that say why no row is due, or 0. */
static int32_t queue(struct dfx_bridge *b, const struct dfx_row *in) {
    bool is_silent = in->flags & DFX_SILENCE;
    bool is_spoilt = in->flags & (DFX_FRAMING | DFX_SATURATED | DFX_HELD);
    if (is_spoilt || (is_silent && (b->queued == 0 || b->missing >= LONGEST_GAP))) {
        b->queued = b->missing = 0;
        return in->flags & UNUSABLE ? in->flags : in->flags | HELD_BACK;
    }
    b->newest = (b->newest + 1) % WAITING_ROWS;
    b->waiting[b->newest] = in->words;
    b->silent[b->newest] = is_silent;
    b->missing = is_silent ? b->missing + 1 : 0;
    if (b->queued == LONGEST_GAP) return 0;
    b->queued++;
    return DFX_WARMUP | HELD_BACK;
}

/* Step 1: moves the row one step towards the next that came. Returns `steps`. */
static int bridge(const struct dfx_bridge *b, struct dfx_vector *row) {
    int steps = 1;
    while (b->silent[slot(b, WAITING_ROWS - steps)]) steps++;
    const struct dfx_vector *to = &b->waiting[slot(b, WAITING_ROWS - steps)];
    int32_t share = (1 << SHARE_FRAC) / steps;
    for (int p = 0; p < PILOTS; p++) {
        row->re[p] += (int32_t)round_by(product(to->re[p] - row->re[p], share), SHARE_FRAC);
        row->im[p] += (int32_t)round_by(product(to->im[p] - row->im[p], share), SHARE_FRAC);
    }
    return steps;
}

static int32_t longest_gap(struct dfx_bridge *b, int steps) {
    int32_t longest = 0;
    for (int gap = 1; gap <= LONGEST_GAP; gap++) {
        b->left[gap] = steps > gap ? WINDOW * DECIMATION : (int32_t)most_of(b->left[gap] - 1, 0);
        longest += b->left[gap] > 0;
    }
    return longest;
}

#ifndef DFX_ENVELOPE
/* `newest` takes the place of the sum from a span ago, and becomes the sum over twice the span. */
static int64_t next_level(struct dfx_spike *s, int span, struct dfx_vector *restrict newest) {
    struct dfx_vector *restrict before = &s->sums[s->oldest];
    int64_t level = 2 * PILOTS * span;
    for (int p = 0; p < PILOTS; p++) {
        int32_t re = newest->re[p], im = newest->im[p];
        level += mag(re - before->re[p]) + mag(im - before->im[p]);
        newest->re[p] += before->re[p];
        newest->im[p] += before->im[p];
        before->re[p] = re;
        before->im[p] = im;
    }
    s->oldest = (s->oldest + 1) % span;
    return level;
}

static bool is_spike(struct dfx_spike *s, int span) {
    int64_t sides = s->level[0] + s->level[2 * span];
    int64_t rise = most_of(2 * s->level[span] - sides, 0), least = LEAST_RISE_EIGHTHS * sides / 8;
    int64_t usual = (USUAL_RISES * s->mean_rise) >> RISE_FRAC;
    bool found = s->learned >= SETTLED && rise > least && rise > usual;
    int64_t error = ((found ? least : rise) << RISE_FRAC) - s->mean_rise;
    s->mean_rise += floor_by(error, bits(s->learned));
    if (s->learned < two_to(RISE_FRAC - 1)) s->learned++;
    return found;
}

/* Step 2 */
static bool has_jumped(struct dfx_spike spikes[SPANS], const struct dfx_vector *row, int steps) {
    struct dfx_vector newest = *row;
    bool found = false;
    for (int k = 0; k < SPANS; k++) {
        struct dfx_spike *s = &spikes[k];
        int span = 1 << k;
        for (int age = 2 * span; age > 0; age--) s->level[age] = s->level[age - 1];
        s->level[0] = next_level(s, span, &newest);
        s->run = span == 1 && steps > 1 ? 0 : (int32_t)least_of(s->run + 1, 4 * span);
        if (s->run == 4 * span && is_spike(s, span)) found = true;
    }
    return found;
}
#endif

/* `out` still has the row that left last, which is the page's R. */
void dfx_guard(struct dfx_guard *g, const struct dfx_row *in, struct dfx_row *out) {
    out->flags = queue(&g->bridge, in);
    if (out->flags) {
        for (int p = 0; p < PILOTS; p++) out->words.re[p] = out->words.im[p] = 0;
    } else {
        int steps = bridge(&g->bridge, &out->words);
        out->flags = longest_gap(&g->bridge, steps) << GAP_LSB;
#ifndef DFX_ENVELOPE
        if (has_jumped(g->spikes, &out->words, steps)) out->flags = HELD_BACK;
#endif
    }
#ifndef DFX_ENVELOPE
    if (out->flags & UNUSABLE) {
        for (int k = 0; k < SPANS; k++) g->spikes[k].run = 0;
    }
#endif
}
