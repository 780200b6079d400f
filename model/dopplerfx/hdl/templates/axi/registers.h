{% set NAME = name | upper %}
/* The registers of {{ name }}_axi, made from {{ name }}.rdl. Each has 32 bits.
 * An OFFSET is in bytes, and a MASK covers its field in place. */
#ifndef {{ NAME }}_REGISTERS_H
#define {{ NAME }}_REGISTERS_H
{% for register in registers %}

#define {{ NAME }}_{{ register.name | upper }}_OFFSET {{ "0x%02Xu" % register.offset }}
{% if register.constant %}
#define {{ NAME }}_{{ register.name | upper }}_EXPECTED {{ "0x%08Xu" % register.reset }}
{% endif %}
{% for field in register.fields %}
/* {{ field.access | capitalize }}: {{ field.about }} */
#define {{ NAME }}_{{ field.name | upper }}_LSB {{ field.lsb }}
#define {{ NAME }}_{{ field.name | upper }}_MASK {{ "0x%08Xu" % field.mask }}
{% endfor %}
{% endfor %}

#endif
