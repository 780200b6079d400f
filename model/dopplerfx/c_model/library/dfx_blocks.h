/* What the library's own files share. A block takes its state, its input streams, and then its
 * output streams. A reset first makes every state zero, so only some blocks have a `_reset`. */
#ifndef DFX_BLOCKS_H
#define DFX_BLOCKS_H

struct format {
    int word, frac, sign_bits;
};

#define DFX_INSIDE /* for the short names of the constants, and for the formats F */
#include "dfx_model.h"

/* The constants are ints, and some need 32 bits. */
typedef char an_int_has_32_bits[sizeof(int) >= sizeof(int32_t) ? 1 : -1];

#define UNUSABLE (DFX_SILENCE | DFX_FRAMING)

int64_t dfx_lookup_rsqrt(int64_t x);
int64_t dfx_log2(int64_t x);
int32_t dfx_decibels(int64_t octaves);

void dfx_ls(const struct dfx_model_pilot *pilots, size_t count, struct dfx_row *ls);

void dfx_subspace_reset(struct dfx_subspace *s);
int32_t dfx_update(
    struct dfx_subspace *s, struct dfx_vector *work, const struct dfx_vector *h,
    const struct dfx_vector *h_lagged, int64_t *diag);

void dfx_mdl(struct dfx_mdl *state, const struct dfx_diag *in, struct dfx_rank *out);

#ifdef DFX_SPECTRAL
void dfx_window(
    struct dfx_tracker *t, const struct dfx_row *in, struct dfx_diag *diag,
    struct dfx_modes *modes);

/* circle[(i >> low) << low] for each i, stage after stage */
extern const int32_t dfx_twiddle_re[STAGES * WINDOW], dfx_twiddle_im[STAGES * WINDOW];
extern const int32_t dfx_taper[WINDOW];
void dfx_spectrum(struct dfx_spectrum *room, const struct dfx_modes *in, struct dfx_power *out);

void dfx_edges_reset(struct dfx_edges *e);
void dfx_edges(
    struct dfx_edges *e, const struct dfx_power *power, const struct dfx_rank *rank,
    struct dfx_model_result *out);
#else
void dfx_tracker_reset(struct dfx_tracker *t);
void dfx_tracker(
    struct dfx_tracker *t, const struct dfx_row *in, uint32_t time, struct dfx_diag *diag,
    struct dfx_modes *modes);

void dfx_eta(const struct dfx_corr *in, struct dfx_eta *out);

int64_t dfx_lookup_j0(int64_t x);
void dfx_inverse_j0(const struct dfx_eta *in, struct dfx_model_result *out);
#endif

#ifdef DFX_PAPER
void dfx_paper(const struct dfx_modes *modes, const struct dfx_rank *rank, struct dfx_corr *out);
#endif

#ifdef DFX_REFINED
extern const int32_t dfx_lags[PROBES]; /* from lag 0 */
void dfx_refined(
    struct dfx_refined *r, const struct dfx_modes *modes, const struct dfx_rank *rank,
    struct dfx_corr *out);
#endif

#ifdef DFX_TIMED
#define NO_PARTNER (-1) /* in the place of a gain's shift */

extern const int32_t dfx_most_fall[PROBES];
void dfx_timed_reset(struct dfx_pairs *pairs, struct dfx_pair_counts *counts);
int32_t dfx_pairs(struct dfx_pairs *pairs, uint32_t time, int back[PROBES]);
int32_t dfx_count_pairs(struct dfx_pair_counts *counts, int32_t paired, int gain_shift[PROBES]);
bool dfx_stops_at_lag(const struct dfx_pair_counts *counts, int i, int64_t num, int64_t den);
#endif

/* The guard's notes to edges */
#define HELD_BACK (DFX_SILENCE | DFX_ETA_RANGE)
#define GAP_LSB 3

#ifdef DFX_GUARD
void dfx_guard(struct dfx_guard *g, const struct dfx_row *in, struct dfx_row *out);
#endif

#ifdef DFX_ENVELOPE
void dfx_envelope_reset(struct dfx_envelope *e);
void dfx_envelope(struct dfx_envelope *e, const struct dfx_row *in, struct dfx_row *out);
#endif

#endif
