/* timed: what a core with lags adds to the tracker and to refined. */
#include "dfx_arith.h"

#define FAR 65535      /* a step in time that is longer than any lag */
#define LEAST_PAIRS 32 /* that a lag's means need */
#define STALE_ROWS 64  /* without a pair, after which they start again */
#define FALL_FRAC 24

void dfx_timed_reset(struct dfx_pairs *pairs, struct dfx_pair_counts *counts) {
    for (int row = 0; row < LONGEST_LAG; row++) pairs->steps[row] = FAR;
    for (int i = 1; i < PROBES; i++) counts->next_pair[i] = 1;
}

/* Finds the row of each lag, or 0. Returns DFX_FRAMING for a number that repeats, or 0. */
int32_t dfx_pairs(struct dfx_pairs *pairs, uint32_t time, int back[PROBES]) {
    uint32_t step = pairs->has_time ? time - pairs->last_time : FAR;
    if (step == 0) return DFX_FRAMING;
    pairs->has_time = true;
    pairs->last_time = time;
    for (int row = LONGEST_LAG - 1; row > 0; row--) pairs->steps[row] = pairs->steps[row - 1];
    pairs->steps[0] = (int32_t)least_of(step, FAR);

    for (int i = 1; i < PROBES; i++) {
        int32_t distance = 0;
        int row = 0;
        while (row < LONGEST_LAG && distance < dfx_lags[i]) distance += pairs->steps[row++];
        back[i] = distance == dfx_lags[i] ? row : 0;
    }
    return 0;
}

/* Gives each lag its gain. Returns DFX_WARMUP while the first has too few pairs, or 0. */
int32_t dfx_count_pairs(struct dfx_pair_counts *counts, int32_t paired, int gain_shift[PROBES]) {
    for (int i = 1; i < PROBES; i++) {
        if ((paired >> (i - 1)) & 1) {
            gain_shift[i] = bits(counts->next_pair[i]) - 1;
            counts->next_pair[i] = (int32_t)least_of(counts->next_pair[i] + 1, two_to(MEAN_SHIFT));
            counts->waited[i] = 0;
        } else {
            gain_shift[i] = NO_PARTNER;
            counts->waited[i] = (int32_t)least_of(counts->waited[i] + 1, STALE_ROWS);
            if (counts->waited[i] == STALE_ROWS) counts->next_pair[i] = 1;
        }
    }
    return counts->next_pair[1] <= LEAST_PAIRS ? DFX_WARMUP : 0;
}

bool dfx_stops_at_lag(const struct dfx_pair_counts *counts, int i, int64_t num, int64_t den) {
    if (i + 1 == PROBES || counts->next_pair[i + 1] <= LEAST_PAIRS) return true;
    /* den * most_fall would overflow, so the two ends of den go apart. */
    int64_t high = den >> FALL_FRAC, low = den % two_to(FALL_FRAC);
    return den - num > high * dfx_most_fall[i] + ((low * dfx_most_fall[i]) >> FALL_FRAC);
}
