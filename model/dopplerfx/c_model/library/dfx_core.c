/* The blocks in a row. */
#include "dfx_blocks.h"

void dfx_model_reset(struct dfx_model *model) {
    struct dfx_state *state = &model->state;
    unsigned char *bytes = (unsigned char *)model;
    for (size_t i = 0; i < sizeof *model; i++) bytes[i] = 0;

    for (int i = 0; i < TRACKERS; i++) dfx_subspace_reset(&state->tracker.subspaces[i]);
#ifdef DFX_SPECTRAL
    dfx_edges_reset(&state->edges);
#else
    dfx_tracker_reset(&state->tracker);
#endif
#ifdef DFX_TIMED
    dfx_timed_reset(&state->tracker.pairs, &state->refined.counts);
#endif
#ifdef DFX_ENVELOPE
    dfx_envelope_reset(&state->envelope);
#endif
}

struct dfx_model_result dfx_model_step(
    struct dfx_model *model, const struct dfx_model_pilot *pilots, size_t count, uint32_t time) {
    struct dfx_state *state = &model->state;
    struct dfx_streams *s = &model->streams;
    const struct dfx_row *row = &s->ls;

    dfx_ls(pilots, count, &s->ls);
#ifdef DFX_ENVELOPE
    dfx_envelope(&state->envelope, row, &s->envelope);
    row = &s->envelope;
#endif
#ifdef DFX_GUARD
    dfx_guard(&state->guard, row, &s->guard);
    row = &s->guard;
#endif

#ifdef DFX_SPECTRAL
    (void)time;
    dfx_window(&state->tracker, row, &s->diag, &s->modes);
    dfx_mdl(&state->mdl, &s->diag, &s->rank);
    dfx_spectrum(&state->spectrum, &s->modes, &s->power);
    dfx_edges(&state->edges, &s->power, &s->rank, &s->result);
#else
    dfx_tracker(&state->tracker, row, time, &s->diag, &s->modes);
    dfx_mdl(&state->mdl, &s->diag, &s->rank);
#ifdef DFX_PAPER
    dfx_paper(&s->modes, &s->rank, &s->corr);
#else
    dfx_refined(&state->refined, &s->modes, &s->rank, &s->corr);
#endif
    dfx_eta(&s->corr, &s->eta);
    dfx_inverse_j0(&s->eta, &s->result);
#endif
    return s->result;
}

bool dfx_model_is_valid(const struct dfx_model_result *result) {
    return (result->flags & ~DFX_SATURATED) == 0;
}
