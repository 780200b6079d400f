// The register bank, made from {{ name }}.rdl, which says what each field means.
`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_axi_registers (
    input wire clk,
    input wire rst,

{% for register in registers %}
{% for field in register.fields %}
{% if field.kind == "status" %}
    input wire {{ field.range }}{{ field.name }},
{% elif field.kind != "constant" %}
    output reg {{ field.range }}{{ field.name }},
{% endif %}
{% if field.kind == "event" %}
    input wire set_{{ field.name }},
{% endif %}
{% if field.tells_of_reads %}
    output wire reading_{{ field.name }},
{% endif %}
{% endfor %}
{% endfor %}

    input wire write,
    input wire [{{ address_bits - 1 }}:0] write_address,
    input wire [31:0] write_data,
    input wire [3:0] write_bytes,
    output reg write_error,  // no register that can be written has this address
    input wire read,
    input wire [{{ address_bits - 1 }}:0] read_address,
    output reg [31:0] read_data,
    output reg read_error  // no register has this address
);
{% for register in registers %}
  localparam [{{ address_bits - 1 }}:0] {{ register.name | upper }}_OFFSET = {{ address_bits }}'h{{ "%03x" % register.offset }};
{% endfor %}

  wire unused_bits = ^{write_data, write_bytes};  // those above the widest field

{% for register in registers %}
{% for field in register.fields if field.tells_of_reads %}
  assign reading_{{ field.name }} = read && (read_address == {{ register.name | upper }}_OFFSET);
{% endfor %}
{% endfor %}

  always @* begin
    read_data = 32'd0;
    read_error = 1'b0;
    case (read_address)
{% for register in registers %}
      {{ register.name | upper }}_OFFSET: begin
{% for field in register.fields %}
{% if field.kind in ("constant", "command") %}
        read_data[{{ field.bits }}] = {{ field.width }}'h{{ "%x" % field.reset }};  // {{ field.name }}
{% else %}
        read_data[{{ field.bits }}] = {{ field.name }};
{% endif %}
{% endfor %}
      end
{% endfor %}
      default: read_error = 1'b1;
    endcase
  end

  always @*
    case (write_address)
{% for register in registers if register.writable %}
      {{ register.name | upper }}_OFFSET: write_error = 1'b0;
{% endfor %}
      default: write_error = 1'b1;
    endcase
{% for register in registers if register.writable %}

  wire writing_{{ register.name }} = write && (write_address == {{ register.name | upper }}_OFFSET);

  always @(posedge clk)
    if (rst) begin
{% for field in register.fields %}
      {{ field.name }} <= {{ field.width }}'h{{ "%x" % field.reset }};
{% endfor %}
    end else begin
{% for field in register.fields %}
{% for part in field.parts %}
{% set written = "writing_%s && write_bytes[%d]" % (register.name, part.byte) %}
{% if field.kind == "setting" %}
      if ({{ written }}) {{ field.name }}{{ part.in_field }} <= write_data{{ part.in_word }};
{% elif field.kind == "command" %}
      {{ field.name }} <= {{ written }} && write_data{{ part.in_word }};
{% elif field.kind == "event" %}
      if (set_{{ field.name }}) {{ field.name }} <= 1'b1;
      else if ({{ written }} && write_data{{ part.in_word }}) {{ field.name }} <= 1'b0;
{% endif %}
{% endfor %}
{% endfor %}
    end
{% endfor %}
endmodule

`default_nettype wire
