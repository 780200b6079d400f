/* window: one symbol of the tracker of `spectral`. The history is the page's M. */
#include "dfx_vectors.h"

/* Adds a symbol to its group, and returns whether that is complete. */
static bool add_to_group(struct dfx_tracker *t, const struct dfx_vector *h) {
    for (int p = 0; p < PILOTS; p++) {
        t->sum_re[p] = (t->grouped ? t->sum_re[p] : 0) + h->re[p];
        t->sum_im[p] = (t->grouped ? t->sum_im[p] : 0) + h->im[p];
    }
    t->grouped = (t->grouped + 1) % DECIMATION;
    return t->grouped == 0;
}

/* WINDOW. A mode past the length can still raise the flag. */
static void project(const struct dfx_tracker *t, struct dfx_modes *modes, int32_t *flags) {
    const struct dfx_subspace *s = &t->subspaces[0];
    const struct dfx_vector *q = &s->q[s->bank][modes->column];
    for (int lag = 0; lag < WINDOW; lag++) {
        struct exact z = mode_of(q, row_back(&t->history, lag), flags);
        modes->mode_re[lag] = lag < modes->length ? (int32_t)z.re : 0;
        modes->mode_im[lag] = lag < modes->length ? (int32_t)z.im : 0;
    }
}

void dfx_window(
    struct dfx_tracker *t, const struct dfx_row *in, struct dfx_diag *diag,
    struct dfx_modes *modes) {
    int32_t flags = in->flags;
    if (flags & UNUSABLE) t->grouped = t->stored = t->next_column = 0;
    if ((flags & UNUSABLE) || !add_to_group(t, &in->words)) {
        *diag = (struct dfx_diag){.flags = flags | DFX_HELD};
        *modes = (struct dfx_modes){.length = 0};
        return;
    }

    struct dfx_vector *mean = next_row(&t->history);
    store_part(t->sum_re, bits(DECIMATION) - 1, F.h, mean->re);
    store_part(t->sum_im, bits(DECIMATION) - 1, F.h, mean->im);
    if (t->stored < WINDOW) t->stored++;
    if (t->next_column == 0) t->round_length = t->stored;

    modes->length = t->round_length;
    modes->column = t->next_column;
    t->next_column = (t->next_column + 1) % MAX_RANK;

    project(t, modes, &flags);
    diag->flags = flags | dfx_update(&t->subspaces[0], t->work, mean, mean, diag->diag);
}
