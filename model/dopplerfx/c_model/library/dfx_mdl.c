/* mdl: how many of the diagonal's first entries are paths. */
#include "dfx_arith.h"

static int best_rank(const int64_t diag[MAX_RANK], int64_t snapshots) {
    int64_t tail = 0, tail_logs = 0, least_cost = INT64_MAX, penalty = dfx_log2(snapshots);
    int rank = 0;
    for (int k = MAX_RANK - 1; k >= 0; k--) {
        int64_t value = most_of(diag[k], 1), count = MAX_RANK - k;
        tail += value;
        tail_logs += dfx_log2(value);
        int64_t spread = count * (dfx_log2(tail) - dfx_log2(count)) - tail_logs;
        int64_t cost = 2 * snapshots * spread - count * count * penalty;
        if (cost <= least_cost) { /* so that the smallest k wins a tie */
            least_cost = cost;
            rank = k;
        }
    }
    return rank;
}

void dfx_mdl(struct dfx_mdl *state, const struct dfx_diag *in, struct dfx_rank *out) {
    *out = (struct dfx_rank){.flags = in->flags};
    if (in->flags & DFX_HELD) return;

    if (state->updates < most_of(TIME_CONSTANT, WARMUP_UPDATES + 1)) state->updates++;
    out->rank = best_rank(in->diag, least_of(state->updates, TIME_CONSTANT));
    if (state->updates <= WARMUP_UPDATES) out->flags |= DFX_WARMUP;
}
