{% set NAME = name | upper %}
#include "{{ name }}_driver.h"

/* Define these two, say in a header given to the compiler's -include, if plain loads and stores
 * do not reach the registers in order. */
#ifndef {{ NAME }}_READ32
#define {{ NAME }}_READ32(address) (*(const volatile uint32_t *)(address))
#endif
#ifndef {{ NAME }}_WRITE32
#define {{ NAME }}_WRITE32(address, value) (*(volatile uint32_t *)(address) = (value))
#endif

enum {
    DOPPLER_BITS = {{ doppler.word }},
    DOPPLER_FRAC = {{ doppler.frac }},
    FINEST_FRAC = 33, /* no core's Doppler has more fraction bits */
    SPLIT = 16, /* bits in the low part of a Doppler word */
    RATE_BITS = 44 /* so that a rate times either part fits in 64 bits */
};

static uint32_t get(const struct {{ name }}_device *device, uint32_t offset)
{
    return {{ NAME }}_READ32(device->base + offset);
}

static void put(const struct {{ name }}_device *device, uint32_t offset, uint32_t value)
{
    {{ NAME }}_WRITE32(device->base + offset, value);
}

/* The value of a two's complement field, whose mask starts at bit 0 */
static int32_t extend(uint32_t word, uint32_t mask)
{
    return word > (mask >> 1) ? -(int32_t)(mask - word) - 1 : (int32_t)word;
}

/* word * rate / 2^DOPPLER_FRAC, rounded once. The product can have 77 bits, hence its two parts. */
static uint64_t millihertz(const struct {{ name }}_device *device, uint32_t word)
{
    const uint64_t fine = (uint64_t)word << (FINEST_FRAC - DOPPLER_FRAC);
    const uint64_t high = (fine >> SPLIT) * device->symbol_rate_millihertz;
    const uint64_t low = (fine & ((UINT64_C(1) << SPLIT) - 1)) * device->symbol_rate_millihertz;
    const uint64_t half = UINT64_C(1) << (FINEST_FRAC - 1);
    return (high + ((low + half) >> SPLIT)) >> (FINEST_FRAC - SPLIT);
}

/* The largest Doppler word that reads as no more than `limit`, found bit by bit */
static uint32_t threshold(const struct {{ name }}_device *device, uint64_t limit)
{
    uint32_t word = 0;
    for (uint32_t bit = UINT32_C(1) << (DOPPLER_BITS - 1); bit != 0; bit >>= 1) {
        if (millihertz(device, word | bit) <= limit) {
            word |= bit;
        }
    }
    return word;
}

enum {{ name }}_status {{ name }}_init(
    struct {{ name }}_device *device, uintptr_t base, uint64_t symbol_rate_millihertz)
{
    if (symbol_rate_millihertz == 0 || (symbol_rate_millihertz >> RATE_BITS) != 0) {
        return {{ NAME }}_BAD_ARGUMENT;
    }
    device->base = base;
    device->symbol_rate_millihertz = symbol_rate_millihertz;

    if (((get(device, {{ NAME }}_ID_OFFSET) ^ {{ NAME }}_ID_EXPECTED) & {{ NAME }}_ID_MAGIC_MASK) != 0) {
        return {{ NAME }}_NOT_FOUND;
    }
{% for register in registers if register.constant %}
    {{ "if (" if loop.first else "    || " }}get(device, {{ NAME }}_{{ register.name | upper }}_OFFSET) != {{ NAME }}_{{ register.name | upper }}_EXPECTED{{ ") {" if loop.last else "" }}
{% endfor %}
        return {{ NAME }}_OTHER_CORE;
    }
    return {{ NAME }}_OK;
}

void {{ name }}_start(const struct {{ name }}_device *device, bool stream)
{
    const uint32_t streaming = stream ? {{ NAME }}_CONTROL_STREAM_MASK : 0u;
    const uint32_t counting = get(device, {{ NAME }}_CONTROL_OFFSET) & {{ NAME }}_CONTROL_COUNT_PILOTS_MASK;
    {{ name }}_clear(device);
    put(device, {{ NAME }}_CONTROL_OFFSET, {{ NAME }}_CONTROL_ENABLE_MASK | streaming | counting);
}

void {{ name }}_count_pilots(const struct {{ name }}_device *device, bool count)
{
    const uint32_t others = get(device, {{ NAME }}_CONTROL_OFFSET) & ~{{ NAME }}_CONTROL_COUNT_PILOTS_MASK;
    put(device, {{ NAME }}_CONTROL_OFFSET, others | (count ? {{ NAME }}_CONTROL_COUNT_PILOTS_MASK : 0u));
}

void {{ name }}_stop(const struct {{ name }}_device *device)
{
    const uint32_t control = get(device, {{ NAME }}_CONTROL_OFFSET);
    put(device, {{ NAME }}_CONTROL_OFFSET, control & ~{{ NAME }}_CONTROL_ENABLE_MASK);
}

void {{ name }}_clear(const struct {{ name }}_device *device)
{
    put(device, {{ NAME }}_CLEAR_OFFSET, {{ NAME }}_CLEAR_MASK);
    (void)get(device, {{ NAME }}_CLEAR_OFFSET); /* waits for a write that the bus has posted */
}

bool {{ name }}_read(const struct {{ name }}_device *device, struct {{ name }}_result *result)
{
    result->doppler = get(device, {{ NAME }}_DOPPLER_OFFSET); /* first, as it takes the snapshot */
    result->doppler_millihertz = millihertz(device, result->doppler);
    result->count = get(device, {{ NAME }}_COUNT_OFFSET);
{% for field in details %}
{% set word = "get(device, %s_%s_OFFSET)" % (NAME, field.name | upper) %}
{% if field.format.signed %}
    result->{{ field.name }} = extend({{ word }}, {{ NAME }}_{{ field.name | upper }}_MASK);
{% else %}
    result->{{ field.name }} = {{ word }};
{% endif %}
{% endfor %}
    /* Last, so that a bus reset anywhere in the reading makes it invalid */
    result->flags = get(device, {{ NAME }}_FLAGS_OFFSET);
    return (result->flags & {{ NAME }}_INVALID_FLAGS) == 0;
}

void {{ name }}_read_counters(
    const struct {{ name }}_device *device, struct {{ name }}_counters *counters)
{
    counters->framing_errors = get(device, {{ NAME }}_FRAMING_ERRORS_OFFSET);
    counters->saturations = get(device, {{ NAME }}_SATURATIONS_OFFSET);
    counters->symbols = get(device, {{ NAME }}_SYMBOLS_OFFSET); /* last, to include all of those */
}

enum {{ name }}_status {{ name }}_set_thresholds(
    const struct {{ name }}_device *device, uint64_t low_millihertz, uint64_t high_millihertz)
{
    if (low_millihertz > high_millihertz) {
        return {{ NAME }}_BAD_ARGUMENT;
    }
    put(device, {{ NAME }}_THRESHOLD_LOW_OFFSET, threshold(device, low_millihertz));
    put(device, {{ NAME }}_THRESHOLD_HIGH_OFFSET, threshold(device, high_millihertz));
    return {{ NAME }}_OK;
}

unsigned {{ name }}_zone(const struct {{ name }}_device *device)
{
    const uint32_t above = get(device, {{ NAME }}_ABOVE_OFFSET);
    const unsigned low = (above & {{ NAME }}_ABOVE_LOW_MASK) != 0;
    const unsigned high = (above & {{ NAME }}_ABOVE_HIGH_MASK) != 0;
    return low + high;
}

void {{ name }}_enable_interrupts(const struct {{ name }}_device *device, uint32_t events)
{
    put(device, {{ NAME }}_IRQ_ENABLE_OFFSET, events);
}

uint32_t {{ name }}_take_events(const struct {{ name }}_device *device)
{
    const uint32_t events = get(device, {{ NAME }}_EVENTS_OFFSET);
    put(device, {{ NAME }}_EVENTS_OFFSET, events);
    (void)get(device, {{ NAME }}_EVENTS_OFFSET); /* so that irq has fallen before a handler returns */
    return events;
}
