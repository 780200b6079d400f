{% set NAME = name | upper %}
/* A C99 driver for {{ name }}_axi. It allocates nothing, and uses no floating point, no division
 * and no C library function. A frequency is a whole number of millihertz. */
#ifndef {{ NAME }}_DRIVER_H
#define {{ NAME }}_DRIVER_H

#include <stdbool.h>
#include <stdint.h>

#include "{{ name }}_registers.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Pilot symbols a second, times 1000, on the link that the core was configured for */
#define {{ NAME }}_SYMBOL_RATE_MILLIHERTZ UINT64_C({{ symbol_rate_millihertz }})

/* A result with any of these flags is not valid. */
#define {{ NAME }}_INVALID_FLAGS ( \
{% for flag in invalid_flags %}
    {{ NAME }}_FLAGS_{{ flag | upper }}_MASK{{ ")" if loop.last else " | \\" }}
{% endfor %}

#define {{ NAME }}_ALL_EVENTS ( \
{% for event in events %}
    {{ NAME }}_EVENTS_{{ event | upper }}_MASK{{ ")" if loop.last else " | \\" }}
{% endfor %}

enum {{ name }}_status {
    {{ NAME }}_OK = 0,
    {{ NAME }}_NOT_FOUND, /* no dopplerfx core answers at that address */
    {{ NAME }}_OTHER_CORE, /* the core there is not the one that this driver was exported with */
    {{ NAME }}_BAD_ARGUMENT
};

struct {{ name }}_device {
    uintptr_t base;
    uint64_t symbol_rate_millihertz;
};

struct {{ name }}_result {
    uint64_t doppler_millihertz; /* the maximum Doppler spread, to the nearest millihertz */
    uint32_t flags; /* test them with the {{ NAME }}_FLAGS_ masks */
    uint32_t count; /* results since the last clear, up to this one; 0 if there is none yet */
    /* The core's own words, each of which stands for itself over 2^(fraction bits) */
{% for field in result.fields if field.name != "flags" %}
    {{ "int32_t" if field.format.signed else "uint32_t" }} {{ field.name }}; /* {{ field.format.frac }} fraction bits */
{% endfor %}
};

/* Since the last clear. Each wraps at 2^32. */
struct {{ name }}_counters {
    uint32_t symbols;
    uint32_t framing_errors;
    uint32_t saturations;
};

/* Checks the identity of the core at `base`, and writes nothing to it. Call it first.
 * The rate is {{ NAME }}_SYMBOL_RATE_MILLIHERTZ or your link's own, from 1 to 2^44 - 1. */
enum {{ name }}_status {{ name }}_init(
    struct {{ name }}_device *device, uintptr_t base, uint64_t symbol_rate_millihertz);

/* Clears, and gives the input to the core from the next symbol on.
 * With `stream`, each result also goes to m_axis, and the core waits while that is not drained. */
void {{ name }}_start(const struct {{ name }}_device *device, bool stream);

/* With `count`, the core finds the end of each symbol by counting its pilots, so that a DMA engine
 * can send many symbols as one packet. A packet must hold whole symbols. It is off after a bus
 * reset, and _start leaves it as it is. */
void {{ name }}_count_pilots(const struct {{ name }}_device *device, bool count);

/* Discards the input from the next symbol on. The symbols before it still give their results. */
void {{ name }}_stop(const struct {{ name }}_device *device);

/* Restarts the estimate and zeroes the counters. Settings, the zone and events stay. */
void {{ name }}_clear(const struct {{ name }}_device *device);

/* Reads the latest result as one snapshot, and returns whether it is valid.
 * The core has one snapshot, so a call must not interrupt another for the same device. */
bool {{ name }}_read(const struct {{ name }}_device *device, struct {{ name }}_result *result);

void {{ name }}_read_counters(
    const struct {{ name }}_device *device, struct {{ name }}_counters *counters);

/* A result is above a threshold exactly if its doppler_millihertz is greater. The thresholds hold
 * from the next valid result on. It is a bad argument if the low one exceeds the high one. */
enum {{ name }}_status {{ name }}_set_thresholds(
    const struct {{ name }}_device *device, uint64_t low_millihertz, uint64_t high_millihertz);

/* How many thresholds the latest valid result was above: 0, 1 or 2. It is 0 after a bus reset. */
unsigned {{ name }}_zone(const struct {{ name }}_device *device);

/* Chooses the events that raise irq, as {{ NAME }}_EVENTS_ masks; 0 chooses none. */
void {{ name }}_enable_interrupts(const struct {{ name }}_device *device, uint32_t events);

/* Returns the events since the last call, chosen or not, and acknowledges them, which lowers irq. */
uint32_t {{ name }}_take_events(const struct {{ name }}_device *device);

#ifdef __cplusplus
}
#endif

#endif
