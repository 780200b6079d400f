/* tables: the rows from dfx_constants.h, and looking them up. */
#include "dfx_arith.h"

#define GUARD_BITS 3  /* that a row has below the result */
#define DB_AN_OCTAVE 12330 /* 10 log10(2) */
#define DB_FRAC 12

/* A row is its base and its slope. */
static const DFX_ROW_TYPE rsqrt_rows[][2] = DFX_RSQRT_ROWS;
static const DFX_ROW_TYPE log_rows[][2] = DFX_LOG_ROWS;

static int64_t lookup(
    const DFX_ROW_TYPE rows[][2], int octaves, int index_bits, int step_bits, int64_t x) {
    int lead = bits(x) - 1, kept = index_bits + step_bits;
    int64_t mantissa = (lead > kept ? x >> (lead - kept) : x << (kept - lead)) - two_to(kept);
    int64_t row = ((lead % octaves) << index_bits) + (mantissa >> step_bits);
    int64_t step = mantissa % two_to(step_bits);
    return round_by(rows[row][0] * two_to(step_bits) + rows[row][1] * step, step_bits + GUARD_BITS);
}

int64_t dfx_lookup_rsqrt(int64_t x) {
    return lookup(rsqrt_rows, 2, RSQRT_INDEX_BITS, RSQRT_STEP_BITS, x);
}

int64_t dfx_log2(int64_t x) {
    int64_t whole = (bits(x) - 1) * two_to(F.log.frac);
    return whole + lookup(log_rows, 1, LOG_INDEX_BITS, LOG_STEP_BITS, x);
}

int32_t dfx_decibels(int64_t octaves) {
    int64_t snr = round_by(octaves * DB_AN_OCTAVE, F.log.frac + DB_FRAC - F.snr.frac);
    return (int32_t)limit(snr, F.snr);
}

#ifdef DFX_SPECTRAL
const int32_t dfx_twiddle_re[STAGES * WINDOW] = DFX_TWIDDLE_RE;
const int32_t dfx_twiddle_im[STAGES * WINDOW] = DFX_TWIDDLE_IM;
const int32_t dfx_taper[WINDOW] = DFX_TAPER;
#else
static const DFX_ROW_TYPE j0_rows[][2] = DFX_J0_ROWS;

int64_t dfx_lookup_j0(int64_t x) {
    return lookup(j0_rows, F.eta.frac, J0_INDEX_BITS, J0_STEP_BITS, x);
}
#endif

#ifdef DFX_REFINED
const int32_t dfx_lags[PROBES] = DFX_LAGS;
#endif
#ifdef DFX_TIMED
const int32_t dfx_most_fall[PROBES] = DFX_MOST_FALL;
#endif
