/* tracker: one symbol of `paper` or `refined`. */
#include "dfx_vectors.h"

void dfx_tracker_reset(struct dfx_tracker *t) { t->refill = REFILL; }

#ifdef DFX_REFINED
/* CHANGE */
static int32_t change(
    const struct dfx_vector *h, const struct dfx_vector *h_before, int drop, struct dfx_vector *d) {
    struct sums exact;
    for (int p = 0; p < PILOTS; p++) {
        exact.re[p] = (int64_t)h->re[p] - h_before->re[p];
        exact.im[p] = (int64_t)h->im[p] - h_before->im[p];
    }
    return store(&exact, drop, F.work, d);
}

/* PROBE. `back` has the row of each lag. */
static int32_t probe(const struct dfx_tracker *t, const int back[PROBES], struct dfx_modes *modes) {
    const struct dfx_subspace *s = &t->subspaces[0];
    const struct dfx_vector *h = row_back(&t->history, 0);
    struct dfx_vector d;
    int drop = (int)most_of(F.h.word + 1 - F.work.word, 0);
    int32_t flags = change(h, row_back(&t->history, back[1]), drop, &d);

    modes->power = dot_re(h, h);
    modes->change = dot_re(&d, &d) << (2 * drop);
    for (int j = 0; j < MAX_RANK; j++) {
        for (int i = 0; i < PROBES; i++) {
            struct exact z = mode_of(&s->q[s->bank][j], row_back(&t->history, back[i]), &flags);
            modes->probe_re[j][i] = (int32_t)z.re;
            modes->probe_im[j][i] = (int32_t)z.im;
        }
    }
    return flags;
}
#endif

/* Takes a symbol into the history, and returns its flags. */
static int32_t take(struct dfx_tracker *t, const struct dfx_vector *h, int32_t flags) {
#ifdef DFX_TIMED
    if (flags & UNUSABLE) return flags | DFX_HELD;
#endif
    *next_row(&t->history) = *h;
    if (flags & UNUSABLE) {
        t->refill = LONGEST_LAG;
        return flags | DFX_HELD;
    }
    if (t->refill == 0) return flags;
    t->refill--;
    return flags | DFX_HELD | DFX_WARMUP;
}

void dfx_tracker(
    struct dfx_tracker *t, const struct dfx_row *in, uint32_t time, struct dfx_diag *diag,
    struct dfx_modes *modes) {
    int32_t flags = in->flags;
#ifdef DFX_REFINED
    int back[PROBES];
    for (int i = 0; i < PROBES; i++) back[i] = (int)dfx_lags[i];
#endif
#ifdef DFX_TIMED
    if (!(flags & UNUSABLE)) flags |= dfx_pairs(&t->pairs, time, back);
#else
    (void)time;
#endif

    *diag = (struct dfx_diag){.flags = take(t, &in->words, flags)};
#ifdef DFX_PAPER
    *modes = (struct dfx_modes){{0}, {0}};
#else
    *modes = (struct dfx_modes){.held = (diag->flags & DFX_HELD) != 0};
#endif
    if (diag->flags & DFX_HELD) return;

    const struct dfx_vector *oldest = row_back(&t->history, LONGEST_LAG);
#ifdef DFX_PAPER
    const struct dfx_vector *h = &in->words;
    diag->flags |= dfx_update(&t->subspaces[1], t->work, h, oldest, modes->diag_beta);
    diag->flags |= dfx_update(&t->subspaces[0], t->work, h, h, diag->diag);
    for (int j = 0; j < MAX_RANK; j++) modes->diag[j] = diag->diag[j];
#else
    diag->flags |= probe(t, back, modes);
    diag->flags |= dfx_update(&t->subspaces[0], t->work, oldest, oldest, diag->diag);
#endif
#ifdef DFX_TIMED
    for (int i = 1; i < PROBES; i++) modes->paired |= (back[i] != 0) << (i - 1);
#endif
}
