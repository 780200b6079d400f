/* inverse_j0: from eta to the Doppler in cycles a symbol. */
#include "dfx_arith.h"

#define RECIPROCAL_FRAC 28

static int64_t over_lag(int64_t per_lag, int32_t lag) {
#if defined DFX_TIMED
    int64_t reciprocal = (two_to(RECIPROCAL_FRAC) + dfx_lags[lag] / 2) / dfx_lags[lag];
    return round_by(per_lag * reciprocal, RECIPROCAL_FRAC);
#elif defined DFX_REFINED
    int64_t factor = two_to(MEAN_SHIFT + 1) / lag + 1;
    return round_by(per_lag * factor, MEAN_SHIFT + 1);
#else
    (void)lag; /* the table of `paper` holds the division */
    return per_lag;
#endif
}

void dfx_inverse_j0(const struct dfx_eta *in, struct dfx_model_result *out) {
    int64_t one = two_to(F.eta.frac);
    *out = (struct dfx_model_result){
        .eta = (uint32_t)in->eta,
        .rank = in->report.rank,
        .flags = in->report.flags,
        .lag = in->report.lag,
        .snr = in->report.snr,
    };
    if ((out->flags & (DFX_HELD | DFX_NO_SIGNAL)) || in->eta == one) return;

    int64_t per_lag = limit(dfx_lookup_j0(one - most_of(in->eta, 1)), F.doppler);
    out->doppler = (uint32_t)over_lag(per_lag, out->lag);
}
