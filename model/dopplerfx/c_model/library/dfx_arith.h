/* The notation of the block pages, on integers of at most 62 bits.
 *
 * C leaves a shift of a negative value undefined, or to the compiler, so no such shift is here. */
#ifndef DFX_ARITH_H
#define DFX_ARITH_H

#include "dfx_blocks.h"

#define MAX_BITS 62
#define LIFT ((uint64_t)1 << MAX_BITS) /* makes any value positive */

static inline int64_t least_of(int64_t x, int64_t y) { return x < y ? x : y; }
static inline int64_t most_of(int64_t x, int64_t y) { return x > y ? x : y; }
static inline int64_t absolute(int64_t x) { return x < 0 ? -x : x; }
static inline int64_t mag(int64_t x) { return x < 0 ? ~x : x; }
static inline int64_t two_to(int power) { return (int64_t)1 << power; }

static inline int64_t max_word(struct format f) { return two_to(f.word - f.sign_bits) - 1; }
static inline int64_t min_word(struct format f) { return -f.sign_bits * two_to(f.word - 1); }

/* The ones are summed in twos, in fours, in bytes and then all. Where the processor has an
 * instruction for this, a compiler knows the form. */
static inline int count_ones(uint64_t x) {
    const uint64_t each_byte = UINT64_MAX / 0xFF;
    x -= (x >> 1) & (0x55 * each_byte);
    x = (x & (0x33 * each_byte)) + ((x >> 2) & (0x33 * each_byte));
    x = (x + (x >> 4)) & (0x0F * each_byte);
    return (int)((x * each_byte) >> 56);
}

static inline int bits(int64_t x) {
    uint64_t filled = (uint64_t)x; /* with ones, from its leading one down */
    for (int step = 1; step < 64; step *= 2) filled |= filled >> step;
    return count_ones(filled);
}

/* x >> shift on the pages, for an x of either sign */
static inline int64_t floor_by(int64_t x, int shift) { return x < 0 ? ~(~x >> shift) : x >> shift; }

/* What the rounding mode adds to x before `shift` bits are dropped */
static inline uint64_t rounding_bias(uint64_t x, int shift) {
    uint64_t dropped = ((uint64_t)1 << shift) - 1, is_negative = x >> 63;
    uint64_t under_half = dropped >> 1, tie_up = dropped & 1; /* both 0 if no bit is dropped */
    switch (ROUNDING) {
    case HALF_EVEN: return under_half + (tie_up & (x >> shift));
    case HALF_UP: return under_half + tie_up;
    case HALF_AWAY: return under_half + (tie_up & ~is_negative);
    case TO_ZERO: return dropped & (0 - is_negative);
    default: return 0;
    }
}

/* round(x, shift). From MAX_BITS on, a longer shift changes nothing. */
static inline int64_t round_by(int64_t x, int shift) {
    int left = shift < 0 ? -shift : 0;
    int right = shift < 0 ? 0 : shift < MAX_BITS ? shift : MAX_BITS;
    uint64_t word = (uint64_t)x << left;
    uint64_t lifted = word + LIFT + rounding_bias(word, right);
    return (int64_t)(lifted >> right) - (int64_t)(LIFT >> right);
}

static inline int64_t limit(int64_t x, struct format to) {
    return least_of(most_of(x, min_word(to)), max_word(to));
}

static inline int64_t saturate(int64_t x, struct format to, int32_t *flags) {
    int64_t y = limit(x, to);
    if (y != x) *flags |= DFX_SATURATED;
    return y;
}

/* The largest integer whose square is at most x */
static inline int64_t root(int64_t x) {
    int64_t y = 0;
    for (int bit = (bits(x) - 1) / 2; bit >= 0; bit--) {
        int64_t trial = y + two_to(bit);
        if (trial * trial <= x) y = trial;
    }
    return y;
}

/* The signed value in the low bits of x */
static inline int32_t low_word(uint32_t x, struct format f) {
    int64_t sign = two_to(f.word - 1);
    return (int32_t)(((x & (2 * sign - 1)) ^ sign) - sign);
}

#endif
