/* The state of each block, under the names on its page. Only the blocks should touch it. */
#ifndef DFX_STATE_H
#define DFX_STATE_H

#include <stdint.h>

#include "dfx_constants.h"
#include "dfx_streams.h"

/* One tracker. `bank` has Q and A. The other bank has Q_before, and takes the next Q and A. */
struct dfx_subspace {
    struct dfx_vector q[2][DFX_MAX_RANK];
    struct dfx_vector a[2][DFX_MAX_RANK];
    int32_t exponent[2][DFX_MAX_RANK];
    int32_t bank;
};

struct dfx_history {
    struct dfx_vector rows[DFX_HISTORY];
    int32_t newest;
};

#ifdef DFX_TIMED
struct dfx_pairs {
    int32_t steps[DFX_LONGEST_LAG]; /* the newest first */
    uint32_t last_time;
    int32_t has_time;
};

struct dfx_pair_counts {
    int32_t next_pair[DFX_PROBES];
    int32_t waited[DFX_PROBES];
};
#endif

struct dfx_tracker {
    struct dfx_history history;
    struct dfx_vector work[DFX_MAX_RANK]; /* W, which no update leaves to the next */
    struct dfx_subspace subspaces[DFX_TRACKERS]; /* lag 0 first */
#ifdef DFX_SPECTRAL
    int64_t sum_re[DFX_PILOTS];
    int64_t sum_im[DFX_PILOTS];
    int32_t grouped;
    int32_t stored;
    int32_t round_length;
    int32_t next_column;
#else
    int32_t refill;
#endif
#ifdef DFX_TIMED
    struct dfx_pairs pairs;
#endif
};

struct dfx_mdl {
    int32_t updates;
};

#ifdef DFX_REFINED
/* Index 0 of the lags is not used, so that they count as on the page. */
struct dfx_refined {
    int64_t mean_power;
    int64_t mean_change;
    int64_t mean_re[DFX_MAX_RANK][DFX_PROBES];
    int64_t mean_im[DFX_MAX_RANK][DFX_PROBES];
    int64_t mean_energy[DFX_MAX_RANK][DFX_PROBES];
#ifdef DFX_TIMED
    struct dfx_pair_counts counts;
#endif
};
#endif

#ifdef DFX_SPECTRAL
struct dfx_points {
    int32_t re[DFX_POINTS];
    int32_t im[DFX_POINTS];
};

/* Room to work in, of which no symbol leaves anything to the next */
struct dfx_spectrum {
    struct dfx_points x[2];
};

struct dfx_pool {
    int64_t pooled[DFX_POINTS];
    int64_t plain[DFX_POINTS];
    int64_t first_level;
    int64_t reference_noise;
    int64_t least_noise;
    int64_t last_noise;
    int64_t signal;
};

struct dfx_edges {
    struct dfx_pool pool;
    int64_t mean_width;
    int64_t mean_middle;
    int32_t rounds;
    int32_t verdict;
    int32_t early;
    int32_t rank;
    int32_t snr;
    int32_t spoilt; /* this and the next stay 0 without the guard */
    int32_t longest;
};
#endif

#ifdef DFX_GUARD
struct dfx_bridge {
    struct dfx_vector waiting[DFX_WAITING_ROWS]; /* a ring */
    int32_t silent[DFX_WAITING_ROWS];
    int32_t left[DFX_WAITING_ROWS]; /* from index 1 */
    int32_t newest;
    int32_t queued;
    int32_t missing;
};

/* Of one span */
struct dfx_spike {
    struct dfx_vector sums[DFX_LONGEST_SPAN]; /* a ring of as many as the span */
    int64_t level[DFX_LEVELS];
    int64_t mean_rise;
    int32_t oldest;
    int32_t run;
    int32_t learned;
};

struct dfx_guard {
    struct dfx_bridge bridge;
#ifndef DFX_ENVELOPE
    struct dfx_spike spikes[DFX_SPANS];
#endif
};
#endif

#ifdef DFX_ENVELOPE
struct dfx_envelope {
    int32_t last[DFX_PILOTS];
    int64_t last_total;
    int64_t mean_pace;
    int32_t missing;
    int32_t credit;
    int32_t learned;
};
#endif

struct dfx_state {
    struct dfx_tracker tracker;
    struct dfx_mdl mdl;
#ifdef DFX_REFINED
    struct dfx_refined refined;
#endif
#ifdef DFX_SPECTRAL
    struct dfx_spectrum spectrum;
    struct dfx_edges edges;
#endif
#ifdef DFX_GUARD
    struct dfx_guard guard;
#endif
#ifdef DFX_ENVELOPE
    struct dfx_envelope envelope;
#endif
};

#endif
