/* paper: eta squared, as the ratio of the two trackers' diagonals. */
#include "dfx_square.h"

void dfx_paper(const struct dfx_modes *modes, const struct dfx_rank *rank, struct dfx_corr *out) {
    int64_t largest = 0;
    for (int k = 0; k < MAX_RANK; k++) largest |= modes->diag[k] | modes->diag_beta[k];
    int shift = square_shift(largest);

    *out = (struct dfx_corr){.report = {.rank = rank->rank, .flags = rank->flags}};
    out->report.lag = LONGEST_LAG;
    for (int k = 0; k < rank->rank; k++) {
        out->num += square(modes->diag_beta[k], shift);
        out->den += square(modes->diag[k], shift);
    }
    if (rank->rank == 0 && !(rank->flags & DFX_HELD)) out->report.flags |= DFX_NO_SIGNAL;
}
