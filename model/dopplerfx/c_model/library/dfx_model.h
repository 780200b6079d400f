/* The bit-true model of one configured core, in C99.
 *
 * It uses integers only, allocates nothing, and has no state but the one that it is given. So any
 * number of states may run side by side, in any threads. */
#ifndef DFX_MODEL_H
#define DFX_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dfx_constants.h"
#include "dfx_state.h"
#include "dfx_streams.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One word of the core's input. As in the RTL, the bits above each field's format are ignored. */
struct dfx_model_pilot {
    int32_t rx_re, rx_im;       /* received, with DFX_RX_FRAC fraction bits */
    int32_t pilot_re, pilot_im; /* known, with DFX_PILOT_FRAC; 1 + 0j passes an LS estimate on */
};

/* One core. It holds no pointer, so it may be copied. */
struct dfx_model {
    struct dfx_state state;
    struct dfx_streams streams; /* of the latest symbol, for reading */
};

/* Call it before the first symbol. */
void dfx_model_reset(struct dfx_model *model);

/* Takes one symbol of `count` words. Any count but DFX_PILOTS gets the flag DFX_FRAMING.
 * `time` is the symbol's number, which only a core with lags reads. */
struct dfx_model_result dfx_model_step(
    struct dfx_model *model, const struct dfx_model_pilot *pilots, size_t count, uint32_t time);

/* Whether no flag but DFX_SATURATED is set */
bool dfx_model_is_valid(const struct dfx_model_result *result);

/* The ports' tdata, in pieces of 32 bits from the lowest */
#define DFX_INPUT_PIECES ((DFX_INPUT_BITS + 31) / 32)
#define DFX_RESULT_PIECES ((DFX_RESULT_BITS + 31) / 32)

struct dfx_model_pilot dfx_model_unpack(const uint32_t tdata[DFX_INPUT_PIECES]);
void dfx_model_pack(const struct dfx_model_result *result, uint32_t tdata[DFX_RESULT_PIECES]);

#ifdef __cplusplus
}
#endif

#endif
