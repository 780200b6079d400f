/* refined: eta squared, from running means of each mode's correlation at the best lag. */
#include "dfx_square.h"
#include "dfx_vectors.h"

/* `twice` is the sample at twice its value, from the products of two words of the format f. */
static void leak(int64_t *mean, int64_t twice, struct format f, int gain_shift, int32_t *flags) {
    int64_t sample = saturate(round_by(twice, 2 * f.frac + 1 - F.mean.frac), F.mean, flags);
    *mean += round_by(sample - *mean, gain_shift);
}

/* Step 1, for the lag i */
static void update_means(
    struct dfx_refined *r, const struct dfx_modes *modes, int i, int gain_shift, int32_t *flags) {
    if (i == 1) {
        leak(&r->mean_power, 2 * modes->power, F.h, gain_shift, flags);
        leak(&r->mean_change, modes->change, F.h, gain_shift, flags);
    }
    for (int k = 0; k < MAX_RANK; k++) {
        int32_t now_re = modes->probe_re[k][0], now_im = modes->probe_im[k][0];
        int32_t then_re = modes->probe_re[k][i], then_im = modes->probe_im[k][i];
        int64_t re = product(now_re, then_re) + product(now_im, then_im);
        int64_t im = product(now_im, then_re) - product(now_re, then_im);
        int64_t now = product(now_re, now_re) + product(now_im, now_im);
        int64_t then = product(then_re, then_re) + product(then_im, then_im);
        leak(&r->mean_re[k][i], 2 * re, F.z, gain_shift, flags);
        leak(&r->mean_im[k][i], 2 * im, F.z, gain_shift, flags);
        leak(&r->mean_energy[k][i], now + then, F.z, gain_shift, flags);
    }
}

static void fraction(int64_t re, int64_t im, int64_t energy, struct dfx_corr *out) {
    re = absolute(re);
    im = absolute(im);
    energy = most_of(energy, 0);
    int shift = square_shift(re | im | energy);
    out->num = square(re, shift) + square(im, shift);
    out->den = square(energy, shift);
}

/* Step 4 */
static void choose_lag(
    const struct dfx_refined *r, int64_t total, int64_t noise, struct dfx_corr *out) {
    for (int i = 1; i < PROBES; i++) {
        int64_t re = 0, im = 0, energy = 0;
        for (int k = 0; k < MAX_RANK; k++) {
            int64_t own = r->mean_energy[k][1];
            int64_t weight = 4 * own > total ? 1 : 8 * own > total ? 2 : 4;
            re += weight * r->mean_re[k][i];
            im += weight * r->mean_im[k][i];
            energy += weight * (r->mean_energy[k][i] - noise);
        }
        fraction(re, im, energy, out);
#ifdef DFX_TIMED
        out->report.lag = i;
        if (dfx_stops_at_lag(&r->counts, i, out->num, out->den)) return;
#else
        out->report.lag = dfx_lags[i];
        if (3 * out->num < 2 * out->den) return;
#endif
    }
}

void dfx_refined(
    struct dfx_refined *r, const struct dfx_modes *modes, const struct dfx_rank *rank,
    struct dfx_corr *out) {
    int32_t *flags = &out->report.flags;
    *out = (struct dfx_corr){.report = {.rank = rank->rank, .flags = rank->flags}};
    if (modes->held) return;

#ifdef DFX_TIMED
    int gain_shift[PROBES];
    *flags |= dfx_count_pairs(&r->counts, modes->paired, gain_shift);
    for (int i = 1; i < PROBES; i++) {
        if (gain_shift[i] != NO_PARTNER) update_means(r, modes, i, gain_shift[i], flags);
    }
#else
    for (int i = 1; i < PROBES; i++) update_means(r, modes, i, MEAN_SHIFT, flags);
#endif

    /* Step 2 */
    int64_t first_re = 0, first_im = 0, total = 0;
    for (int k = 0; k < MAX_RANK; k++) {
        first_re += r->mean_re[k][1];
        first_im += r->mean_im[k][1];
        total += r->mean_energy[k][1];
    }
    int64_t residual = most_of(limit(r->mean_change - (total - first_re), F.mean), 0);
    int64_t noise = residual / (PILOTS - MAX_RANK);
    int64_t signal = r->mean_power / PILOTS - noise;
    out->report.snr = dfx_decibels(dfx_log2(most_of(signal, 1)) - dfx_log2(most_of(noise, 1)));

    /* Step 3 */
    struct dfx_corr first;
    fraction(first_re, first_im, total, &first);
    if (4 * first.num <= first.den) {
        *flags |= DFX_NO_SIGNAL;
    } else {
        choose_lag(r, total, noise, out);
    }
}
