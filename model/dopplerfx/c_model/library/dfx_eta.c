/* eta: sqrt(num / den), correctly rounded and at most 1. */
#include "dfx_arith.h"

/* For num < den. `scaled` would overflow, so long division makes scaled // den a bit at a time. */
static int64_t root_of_ratio(int64_t num, int64_t den) {
    int64_t quotient = 0, rest = num;
    for (int bit = 0; bit < 2 * (F.eta.frac + 1); bit++) {
        int64_t digit = 2 * rest >= den;
        rest = 2 * rest - digit * den;
        quotient = 2 * quotient + digit;
    }
    int64_t whole = root(quotient);
    bool inexact = rest != 0 || whole * whole != quotient;
    return round_by(2 * whole + inexact, 2);
}

void dfx_eta(const struct dfx_corr *in, struct dfx_eta *out) {
    int64_t one = two_to(F.eta.frac);
    *out = (struct dfx_eta){.report = in->report};
    if (in->report.flags & (DFX_HELD | DFX_NO_SIGNAL)) return;

    out->eta = in->num >= in->den ? one : root_of_ratio(in->num, in->den);
    if (out->eta == 0 || out->eta == one) out->report.flags |= DFX_ETA_RANGE;
}
