/* The squares of `paper` and `refined`, on a common scale that cancels in their ratio. */
#ifndef DFX_SQUARE_H
#define DFX_SQUARE_H

#include "dfx_arith.h"

/* The shift that makes `largest` fit the format corr */
static inline int square_shift(int64_t largest) {
    return (int)most_of(bits(largest) - F.corr.word, 0);
}

static inline int64_t square(int64_t x, int shift) {
    int64_t word = limit(round_by(x, shift), F.corr);
    return word * word;
}

#endif
