/* envelope: each pilot's power, and whether a row follows from the one before. */
#include "dfx_vectors.h"

#define NO_ROW 4 /* with so many missing, there is none to compare with */

#define ALIKE_SIXTEENTHS 7
#define LEAST_POWER 8
#define FIRST_CREDIT 8
#define MOST_CREDIT 63
#define PENALTY 2

#define LEAST_MOVE_SHIFT 2
#define USUAL_PACES 6
#define PACE_FRAC 6 /* of the mean pace, which remembers 2^this of them */

void dfx_envelope_reset(struct dfx_envelope *e) {
    e->missing = NO_ROW;
    e->credit = FIRST_CREDIT;
}

/* Step 1 */
static void vote(struct dfx_envelope *e, int64_t total, int64_t change) {
    bool is_alike = change < ALIKE_SIXTEENTHS * (total + e->last_total) / 16;
    if (is_alike && total >= LEAST_POWER * PILOTS) {
        e->credit = (int32_t)least_of(e->credit + 1, MOST_CREDIT);
    } else {
        e->credit = (int32_t)most_of(e->credit - PENALTY, 0);
    }
}

/* Step 2 */
static bool has_stepped(struct dfx_envelope *e, int64_t total) {
    int64_t amplitude = root(total), last_amplitude = root(e->last_total);
    int64_t move = absolute(amplitude - last_amplitude), pace = move >> bits(e->missing);
    int64_t least = most_of(amplitude, last_amplitude) >> LEAST_MOVE_SHIFT;
    bool found = move > least && pace > (USUAL_PACES * e->mean_pace) >> PACE_FRAC;
    int64_t error = ((found ? least : pace) << PACE_FRAC) - e->mean_pace;
    e->mean_pace += floor_by(error, bits(e->learned));
    if (e->learned < two_to(PACE_FRAC - 1)) e->learned++;
    return found;
}

/* Compares a row with the last, whose place it takes. Returns the flags that it gets. */
static int32_t judge(struct dfx_envelope *e, const int32_t powers[PILOTS]) {
    int64_t total = 0, change = 0;
    int32_t flags = 0;
    for (int p = 0; p < PILOTS; p++) {
        total += powers[p];
        change += absolute(powers[p] - e->last[p]);
        e->last[p] = powers[p];
    }
    if (e->missing < NO_ROW) {
        vote(e, total, change);
        if (has_stepped(e, total)) flags = DFX_HELD;
    }
    e->last_total = total;
    e->missing = 0;
    return e->credit == 0 ? DFX_HELD | DFX_NO_SIGNAL : flags;
}

/* The imaginary parts of `out` stay as a reset left them. */
void dfx_envelope(struct dfx_envelope *e, const struct dfx_row *in, struct dfx_row *out) {
    const struct dfx_vector *h = &in->words;
    int64_t exact[PILOTS];
    for (int p = 0; p < PILOTS; p++) {
        exact[p] = product(h->re[p], h->re[p]) + product(h->im[p], h->im[p]);
    }
    out->flags = in->flags | store_part(exact, F.h.frac, F.h, out->words.re);

    if (out->flags & (DFX_FRAMING | DFX_SATURATED)) {
        e->missing = NO_ROW;
    } else if (out->flags & DFX_SILENCE) {
        if (e->missing < NO_ROW) e->missing++;
    } else {
        out->flags |= judge(e, out->words.re);
    }
}
