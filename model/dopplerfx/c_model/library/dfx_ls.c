/* ls: the framer, and each pilot's channel estimate. */
#include "dfx_vectors.h"

#define RAIL_SHIFT 6

#ifdef DFX_GUARD
static bool is_on_a_rail(int32_t word) {
    return mag(word) >= two_to(F.rx.frac) - two_to((int)most_of(F.rx.frac - RAIL_SHIFT, 1));
}
#endif

void dfx_ls(const struct dfx_model_pilot *pilots, size_t count, struct dfx_row *ls) {
    struct sums exact;
    int kept = count < PILOTS ? (int)count : PILOTS;
    int32_t flags = count == PILOTS ? 0 : DFX_FRAMING, any_bits = 0;

    for (int p = 0; p < kept; p++) {
        int32_t rx_re = low_word((uint32_t)pilots[p].rx_re, F.rx);
        int32_t rx_im = low_word((uint32_t)pilots[p].rx_im, F.rx);
        int32_t pilot_re = low_word((uint32_t)pilots[p].pilot_re, F.pilot);
        int32_t pilot_im = low_word((uint32_t)pilots[p].pilot_im, F.pilot);
        exact.re[p] = product(rx_re, pilot_re) + product(rx_im, pilot_im);
        exact.im[p] = product(rx_im, pilot_re) - product(rx_re, pilot_im);
#ifdef DFX_GUARD
        if (is_on_a_rail(rx_re) || is_on_a_rail(rx_im)) flags |= DFX_SATURATED;
#endif
    }
    for (int p = kept; p < PILOTS; p++) exact.re[p] = exact.im[p] = 0;

    flags |= store(&exact, F.rx.frac + F.pilot.frac - F.h.frac, F.h, &ls->words);
    for (int p = 0; p < PILOTS; p++) any_bits |= ls->words.re[p] | ls->words.im[p];
    ls->flags = any_bits ? flags : flags | DFX_SILENCE;
}
