/* The words on the core's two ports. */
#include "dfx_arith.h"

#define PIECE_BITS 32

/* Each field of the input is at the bottom of a whole number of bytes. */
static int32_t next_field(const uint32_t *tdata, int *lsb, struct format f) {
    uint64_t pieces = tdata[*lsb / PIECE_BITS];
    int place = *lsb % PIECE_BITS;
    if (place + f.word > PIECE_BITS) pieces |= (uint64_t)tdata[*lsb / PIECE_BITS + 1] << PIECE_BITS;
    *lsb += (f.word + 7) / 8 * 8;
    return low_word((uint32_t)(pieces >> place), f);
}

struct dfx_model_pilot dfx_model_unpack(const uint32_t tdata[DFX_INPUT_PIECES]) {
    struct dfx_model_pilot word;
    int lsb = 0;
    word.rx_re = next_field(tdata, &lsb, F.rx);
    word.rx_im = next_field(tdata, &lsb, F.rx);
    word.pilot_re = next_field(tdata, &lsb, F.pilot);
    word.pilot_im = next_field(tdata, &lsb, F.pilot);
    return word;
}

void dfx_model_pack(const struct dfx_model_result *result, uint32_t tdata[DFX_RESULT_PIECES]) {
    uint32_t rank = (uint32_t)result->rank, flags = (uint32_t)result->flags;
    uint32_t lag = (uint32_t)result->lag, snr = (uint16_t)result->snr;
    tdata[0] = result->doppler;
    tdata[1] = result->eta | (uint32_t)result->shift; /* no method has both */
    tdata[2] = rank | flags << 8 | lag << 16 | snr << 24;
    tdata[3] = snr >> 8;
}
