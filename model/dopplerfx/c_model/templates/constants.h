/* The constants and tables of one configuration: `{{ config.method }}` with {{ config.pilots }} pilots. Made by dopplerfx. */
#ifndef DFX_CONSTANTS_H
#define DFX_CONSTANTS_H

#include <stdint.h>

/* The flags */
{% for name, value in flags.items() %}
#define DFX_{{ name }} {{ "0x%02X" % value }}
{% endfor %}

/* Symbols a second, times 1000 */
#define DFX_SYMBOL_RATE_MILLIHERTZ UINT64_C({{ symbol_rate_millihertz }})

/* The settings, and the sizes that follow from them */
{% for name, value in numbers.items() %}
#define DFX_{{ name }} {{ value }}
{% endfor %}

/* For the examples: when results begin, how long the core remembers, the symbols in one update, and
 * a step in time that the core can use */
{% for name, value in for_examples.items() %}
#define DFX_{{ name }} {{ value }}
{% endfor %}

/* The bits of each signal, and how many of them are its fraction */
{% for name, form in formats.items() %}
#define DFX_{{ name | upper }}_WORD {{ form.word }}
#define DFX_{{ name | upper }}_FRAC {{ form.frac }}
{% endfor %}

#ifdef DFX_INSIDE

enum { {{ rounding_modes | map("upper") | join(", ") }} };

{% for name in numbers %}
#define {{ name }} DFX_{{ name }}
{% endfor %}

static const struct {
{% for name in formats %}
    struct format {{ name }};
{% endfor %}
} F = {
{% for name, form in formats.items() %}
    .{{ name }} = {DFX_{{ name | upper }}_WORD, DFX_{{ name | upper }}_FRAC, {{ form.signed | int }}},
{% endfor %}
};

#define DFX_ROW_TYPE {{ row_type }}
{% for name, lines in lists.items() %}

#define DFX_{{ name }} { \
{% for line in lines %}
    {{ line }}, \
{% endfor %}
}
{% endfor %}

#endif
#endif
