/* Firmware that follows the Doppler of several users, with a state for each.
 *
 * `receive` stands in for the modem, and printf for whatever uses the readings. */
#include <stdio.h>

#include "dfx_model.h"

#define USERS 4
#define SYMBOLS (DFX_FIRST_VALID_SYMBOL + 4 * DFX_MEMORY_SYMBOLS)

static struct dfx_model models[USERS];

/* An angle is a share of a whole turn, with 32 fraction bits. A sine has 15. */
#define QUARTER_TURN (UINT32_C(1) << 30)
#define ONE 0x8000

/* A parabola, with a correction that leaves an error of 0.001 */
static int32_t sine(uint32_t angle) {
    int32_t along = (int32_t)((angle >> 16) % ONE), height = along * (ONE - along) / (ONE / 4);
    height -= height * (ONE - height) / ONE * 9 / 40;
    return angle >> 31 ? -height : height;
}

/* In turns a symbol. The fastest user is at under a third of the range of any method. */
static uint32_t true_doppler(int user) {
    return (uint32_t)(user + 4) * (QUARTER_TURN / 32 / (DFX_TIME_STEP * DFX_GROUP));
}

/* Rays from every side, on a few paths, and a little noise. The known pilots are 1. */
static void receive(int user, uint32_t time, struct dfx_model_pilot pilots[DFX_PILOTS]) {
    enum { RAYS = 24, PATHS = DFX_MAX_RANK / 2 };
    static uint32_t noise = 1;
    for (uint32_t p = 0; p < DFX_PILOTS; p++) {
        noise = noise * 1664525 + 1013904223;
        int64_t re = sine(noise) / 8, im = sine(noise << 8) / 8;
        for (uint32_t ray = 0; ray < RAYS; ray++) {
            int64_t cosine = sine(QUARTER_TURN + (2 * ray + 1) * (QUARTER_TURN / RAYS));
            uint32_t rate = (uint32_t)(true_doppler(user) * cosine / ONE);
            uint32_t across_band = ray % PATHS * p * (UINT32_MAX / DFX_PILOTS);
            uint32_t angle = rate * time + across_band + ray * ray * UINT32_C(2654435761);
            re += sine(angle + QUARTER_TURN);
            im += sine(angle);
        }
        /* Near the core's nominal level */
        pilots[p].rx_re = (int32_t)(re * (INT64_C(1) << DFX_RX_FRAC) / (32 * ONE));
        pilots[p].rx_im = (int32_t)(im * (INT64_C(1) << DFX_RX_FRAC) / (32 * ONE));
        pilots[p].pilot_re = INT32_C(1) << DFX_PILOT_FRAC;
        pilots[p].pilot_im = 0;
    }
}

/* From cycles a symbol, with `frac` fraction bits */
static unsigned long hertz(uint32_t cycles, int frac) {
    return (unsigned long)((cycles * (DFX_SYMBOL_RATE_MILLIHERTZ / 1000)) >> frac);
}

int main(void) {
    struct dfx_model_pilot pilots[DFX_PILOTS];
    struct dfx_model_result results[USERS];

    for (int user = 0; user < USERS; user++) dfx_model_reset(&models[user]);
    for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++) {
        uint32_t time = symbol * DFX_TIME_STEP;
        for (int user = 0; user < USERS; user++) {
            receive(user, time, pilots);
            results[user] = dfx_model_step(&models[user], pilots, DFX_PILOTS, time);
        }
    }

    printf("One state has %lu bytes.\n", (unsigned long)sizeof(struct dfx_model));
    for (int user = 0; user < USERS; user++) {
        printf("User %d is at %lu Hz, and ", user, hertz(true_doppler(user), 32));
        if (dfx_model_is_valid(&results[user])) {
            printf("reads %lu Hz.\n", hertz(results[user].doppler, DFX_DOPPLER_FRAC));
        } else {
            printf("has the flags 0x%02x.\n", (unsigned)results[user].flags);
        }
    }
    return 0;
}
