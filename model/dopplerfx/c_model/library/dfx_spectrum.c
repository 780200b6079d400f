/* spectrum: the power spectrum of one mode. */
#include "dfx_vectors.h"

#define PHASE_BITS 20

/* From reversed(lag) to reversed(lag + 1): a carry runs down from the top bit. */
static int next_reversed(int reversed) {
    int bit = WINDOW / 2;
    for (; reversed & bit; bit /= 2) reversed -= bit;
    return reversed + bit;
}

/* TAPER. Returns `up`. */
static int taper(const struct dfx_modes *in, struct dfx_points *x) {
    int64_t largest = 0;
    for (int lag = 0; lag < WINDOW; lag++) largest |= mag(in->mode_re[lag]) | mag(in->mode_im[lag]);
    int up = F.fft.word - 2 - bits(largest), shift = F.twiddle.frac - up;
    int32_t step = (1 << PHASE_BITS) / in->length;

    for (int lag = 0, at = 0; lag < WINDOW; lag++, at = next_reversed(at)) {
        int32_t phase = (step / 2 + lag * step) % (1 << PHASE_BITS);
        int32_t along = phase / ((1 << PHASE_BITS) / POINTS);
        int32_t gain = dfx_taper[least_of(along, POINTS - 1 - along)];
        x->re[at] = x->re[at + WINDOW] = (int32_t)round_by(product(in->mode_re[lag], gain), shift);
        x->im[at] = x->im[at + WINDOW] = (int32_t)round_by(product(in->mode_im[lag], gain), shift);
    }
    return up;
}

/* STAGE */
static void stage(
    const struct dfx_points *restrict x, const int32_t *restrict twiddle_re,
    const int32_t *restrict twiddle_im, struct dfx_points *restrict y) {
    int shift = F.twiddle.frac + 1;
    for (int i = 0; i < WINDOW; i++) {
        int32_t odd_re = x->re[2 * i + 1], odd_im = x->im[2 * i + 1];
        int64_t a_re = x->re[2 * i] * two_to(F.twiddle.frac);
        int64_t a_im = x->im[2 * i] * two_to(F.twiddle.frac);
        int64_t b_re = product(odd_re, twiddle_re[i]) - product(odd_im, twiddle_im[i]);
        int64_t b_im = product(odd_re, twiddle_im[i]) + product(odd_im, twiddle_re[i]);
        y->re[i] = (int32_t)round_by(a_re + b_re, shift);
        y->im[i] = (int32_t)round_by(a_im + b_im, shift);
        y->re[i + WINDOW] = (int32_t)round_by(a_re - b_re, shift);
        y->im[i + WINDOW] = (int32_t)round_by(a_im - b_im, shift);
    }
}

/* POWER */
static void square_points(const struct dfx_points *x, int up, struct dfx_power *out) {
    int shift = 2 * (F.z.frac + up) - F.power.frac;
    int64_t largest = 0;
    for (int half = 0; half < POINTS; half += WINDOW) {
        const int32_t *re = &x->re[WINDOW - half], *im = &x->im[WINDOW - half];
        for (int i = 0; i < WINDOW; i++) {
            int64_t power = round_by(product(re[i], re[i]) + product(im[i], im[i]), shift);
            largest |= power;
            out->power[half + i] = least_of(power, max_word(F.power));
        }
    }
    out->flags = largest > max_word(F.power) ? DFX_SATURATED : 0;
}

void dfx_spectrum(struct dfx_spectrum *room, const struct dfx_modes *in, struct dfx_power *out) {
    out->length = in->length;
    out->column = in->column;
    if (in->length == 0) {
        for (int point = 0; point < POINTS; point++) out->power[point] = 0;
        out->flags = 0;
        return;
    }

    int now = 0, up = taper(in, &room->x[now]);
    for (int done = 0; done < STAGES; done++, now = !now) {
        int first = done * WINDOW;
        stage(&room->x[now], &dfx_twiddle_re[first], &dfx_twiddle_im[first], &room->x[!now]);
    }
    square_points(&room->x[now], up, out);
}
