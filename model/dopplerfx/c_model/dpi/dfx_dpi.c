/* The C side of the package dfx_dpi. It needs no svdpi.h: a chandle is a pointer, a bit is a byte,
 * and a packed vector is pieces of 32 bits from the lowest. */
#include <stdlib.h>

#include "dfx_model.h"

/* A model, and the words of the symbol so far. One more than a whole symbol shows that it is long. */
struct dfx_dpi_core {
    struct dfx_model model;
    struct dfx_model_pilot pilots[DFX_PILOTS + 1];
    size_t count;
};

#ifdef __cplusplus
extern "C" {
#endif

void dfx_dpi_reset(void *handle) {
    struct dfx_dpi_core *core = (struct dfx_dpi_core *)handle;
    dfx_model_reset(&core->model);
    core->count = 0;
}

void *dfx_dpi_new(void) {
    void *handle = malloc(sizeof(struct dfx_dpi_core));
    if (handle) dfx_dpi_reset(handle);
    return handle;
}

void dfx_dpi_free(void *handle) { free(handle); }

uint8_t dfx_dpi_take(
    void *handle, const uint32_t *tdata, unsigned tuser, uint8_t tlast, uint32_t *result) {
    struct dfx_dpi_core *core = (struct dfx_dpi_core *)handle;
    if (core->count <= DFX_PILOTS) core->pilots[core->count++] = dfx_model_unpack(tdata);
    if (tlast) {
        dfx_model_step(&core->model, core->pilots, core->count, tuser);
        core->count = 0;
    }
    dfx_model_pack(&core->model.streams.result, result);
    return tlast;
}

#ifdef __cplusplus
}
#endif
