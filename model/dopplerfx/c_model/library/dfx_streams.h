/* One symbol's words on each stream, with the fields of the block pages. */
#ifndef DFX_STREAMS_H
#define DFX_STREAMS_H

#include <stdint.h>

#include "dfx_constants.h"

/* A complex word for each pilot */
struct dfx_vector {
    int32_t re[DFX_PILOTS];
    int32_t im[DFX_PILOTS];
};

/* `ls`, and the stream of any other block before the tracker */
struct dfx_row {
    struct dfx_vector words;
    int32_t flags;
};

struct dfx_diag {
    int64_t diag[DFX_MAX_RANK];
    int32_t flags;
};

struct dfx_modes {
#ifdef DFX_PAPER
    int64_t diag[DFX_MAX_RANK];
    int64_t diag_beta[DFX_MAX_RANK];
#endif
#ifdef DFX_REFINED
    int32_t probe_re[DFX_MAX_RANK][DFX_PROBES]; /* lag 0 first */
    int32_t probe_im[DFX_MAX_RANK][DFX_PROBES];
    int64_t power;
    int64_t change;
    int32_t held;
#endif
#ifdef DFX_TIMED
    int32_t paired;
#endif
#ifdef DFX_SPECTRAL
    int32_t mode_re[DFX_WINDOW]; /* the newest first */
    int32_t mode_im[DFX_WINDOW];
    int32_t length;
    int32_t column;
#endif
};

struct dfx_rank {
    int32_t rank;
    int32_t flags;
};

#ifdef DFX_SPECTRAL
struct dfx_power {
    int64_t power[DFX_POINTS];
    int32_t length;
    int32_t column;
    int32_t flags;
};
#else
/* The fields that travel with eta */
struct dfx_report {
    int32_t rank;
    int32_t flags;
    int32_t lag;
    int32_t snr;
};

struct dfx_corr {
    int64_t num;
    int64_t den;
    struct dfx_report report;
};

struct dfx_eta {
    int64_t eta;
    struct dfx_report report;
};
#endif

/* A field that the method does not measure is 0. */
struct dfx_model_result {
    uint32_t doppler; /* in cycles a symbol, with DFX_DOPPLER_FRAC fraction bits */
    uint32_t eta;     /* with DFX_ETA_FRAC */
    int32_t shift;    /* in cycles a symbol, with DFX_SHIFT_FRAC */
    int32_t rank;
    int32_t flags;
    int32_t lag;
    int32_t snr; /* in dB, with DFX_SNR_FRAC */
};

struct dfx_streams {
    struct dfx_row ls;
#ifdef DFX_ENVELOPE
    struct dfx_row envelope;
#endif
#ifdef DFX_GUARD
    struct dfx_row guard;
#endif
    struct dfx_diag diag;
    struct dfx_modes modes;
    struct dfx_rank rank;
#ifdef DFX_SPECTRAL
    struct dfx_power power;
#else
    struct dfx_corr corr;
    struct dfx_eta eta;
#endif
    struct dfx_model_result result;
};

#endif
