/* r = dfx_mex(pilots, symbol_period) or, for a core with lags, dfx_mex(pilots, symbol_period, times)
 *
 * Runs the model from a reset on LS estimates, with a row for each symbol. It applies no gain. */
#include <math.h>

#include "dfx_model.h"
#include "mex.h"

#define BAD_INPUT "dopplerfx:input"
#define LARGEST_TIME 9007199254740992.0 /* up to which a double holds every whole number */

enum { PILOTS, PERIOD, TIMES, ARGUMENTS = DFX_TIME_BITS ? 3 : 2 };
enum { FD_HZ, SHIFT_HZ, SNR_DB, RANK, FLAGS, VALID, FIELDS };
static const char *field_names[FIELDS] = {"fd_hz", "shift_hz", "snr_db", "rank", "flags", "valid"};

static bool is_doubles(const mxArray *x) {
    return mxIsDouble(x) && !mxIsSparse(x) && mxGetNumberOfDimensions(x) == 2;
}

static bool is_reals(const mxArray *x, size_t count) {
    return is_doubles(x) && !mxIsComplex(x) && mxGetNumberOfElements(x) == count;
}

static void check_arguments(int outputs, int inputs, const mxArray *in[]) {
    if (inputs != ARGUMENTS || outputs > 1) {
        const char *times = DFX_TIME_BITS ? ", times" : "";
        mexErrMsgIdAndTxt(BAD_INPUT, "call it as r = dfx_mex(pilots, symbol_period%s)", times);
    }
    if (!is_doubles(in[PILOTS]) || mxGetN(in[PILOTS]) != DFX_PILOTS) {
        mexErrMsgIdAndTxt(BAD_INPUT, "pilots must be doubles, %d in each row", DFX_PILOTS);
    }
    double period = is_reals(in[PERIOD], 1) ? mxGetScalar(in[PERIOD]) : 0;
    if (!(period > 0 && isfinite(period))) {
        mexErrMsgIdAndTxt(BAD_INPUT, "symbol_period must be a positive number of seconds");
    }
    if (DFX_TIME_BITS && !is_reals(in[TIMES], mxGetM(in[PILOTS]))) {
        mexErrMsgIdAndTxt(BAD_INPUT, "times must be doubles, one for each row of pilots");
    }
}

/* To the nearest word, and a tie to the even one, as the Python model does */
static int32_t to_word(double value, size_t row, bool *has_clipped) {
    double full_scale = ldexp(1, DFX_RX_WORD - 1), word = nearbyint(ldexp(value, DFX_RX_FRAC));
    if (!isfinite(value)) {
        mexErrMsgIdAndTxt(BAD_INPUT, "row %lu of pilots has NaN or Inf", (unsigned long)row + 1);
    }
    if (word < -full_scale || word >= full_scale) *has_clipped = true;
    return (int32_t)fmin(fmax(word, -full_scale), full_scale - 1);
}

static uint32_t to_time(double time, size_t row) {
    if (time != floor(time) || fabs(time) > LARGEST_TIME) {
        mexErrMsgIdAndTxt(BAD_INPUT, "times(%lu) is not a whole number", (unsigned long)row + 1);
    }
    return (uint32_t)(int64_t)time;
}

static mxArray *new_results(size_t rows) {
    mxArray *results = mxCreateStructMatrix(1, 1, FIELDS, field_names);
    for (int field = 0; field < VALID; field++) {
        mxSetFieldByNumber(results, 0, field, mxCreateDoubleMatrix((mwSize)rows, 1, mxREAL));
    }
    mxSetFieldByNumber(results, 0, VALID, mxCreateLogicalMatrix((mwSize)rows, 1));
    return results;
}

static void set_result(mxArray *results, size_t row, struct dfx_model_result r, double period) {
    double values[VALID];
    values[FD_HZ] = ldexp(r.doppler, -DFX_DOPPLER_FRAC) / period;
#ifdef DFX_SPECTRAL
    values[SHIFT_HZ] = ldexp(r.shift, -DFX_SHIFT_FRAC) / period;
#else
    values[SHIFT_HZ] = 0;
#endif
    values[SNR_DB] = ldexp(r.snr, -DFX_SNR_FRAC);
    values[RANK] = r.rank;
    values[FLAGS] = r.flags;
    for (int field = 0; field < VALID; field++) {
        mxGetPr(mxGetFieldByNumber(results, 0, field))[row] = values[field];
    }
    mxGetLogicals(mxGetFieldByNumber(results, 0, VALID))[row] = dfx_model_is_valid(&r);
}

void mexFunction(int outputs, mxArray *out[], int inputs, const mxArray *in[]) {
    check_arguments(outputs, inputs, in);
    size_t rows = mxGetM(in[PILOTS]);
    const double *re = mxGetPr(in[PILOTS]);
    const double *im = mxIsComplex(in[PILOTS]) ? mxGetPi(in[PILOTS]) : NULL;
    struct dfx_model *model = mxMalloc(sizeof *model); /* an error frees it too */
    struct dfx_model_pilot pilots[DFX_PILOTS];
    bool has_clipped = false;

    out[0] = new_results(rows);
    dfx_model_reset(model);
    for (size_t row = 0; row < rows; row++) {
        for (size_t p = 0; p < DFX_PILOTS; p++) {
            pilots[p].rx_re = to_word(re[p * rows + row], row, &has_clipped);
            pilots[p].rx_im = to_word(im ? im[p * rows + row] : 0, row, &has_clipped);
            pilots[p].pilot_re = INT32_C(1) << DFX_PILOT_FRAC;
            pilots[p].pilot_im = 0;
        }
        uint32_t time = DFX_TIME_BITS ? to_time(mxGetPr(in[TIMES])[row], row) : 0;
        struct dfx_model_result result = dfx_model_step(model, pilots, DFX_PILOTS, time);
        set_result(out[0], row, result, mxGetScalar(in[PERIOD]));
    }
    mxFree(model);
    if (has_clipped) {
        mexWarnMsgIdAndTxt("dopplerfx:clipped", "some pilots were beyond full scale, which is 1");
    }
}
