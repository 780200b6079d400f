// {{ name }} for an SoC: AXI4-Stream in and out, registers on AXI4-Lite, and an interrupt.
`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_axi (
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 aclk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF s_axi:s_axis:m_axis, ASSOCIATED_RESET aresetn" *)
    input wire aclk,
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 aresetn RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_LOW" *)
    input wire aresetn,  // synchronous; one cycle is enough

    // One pilot a transfer; tlast ends a symbol, and with control.count_pilots so does its last pilot
{% for port in input_payload %}
    input wire {{ port.range }}{{ port.name }},
{% endfor %}
    input wire s_axis_tvalid,
    output wire s_axis_tready,

    // One result a transfer, with zeros above it
    output wire [{{ stream_bits - 1 }}:0] m_axis_tdata,
    output reg m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready,

    input wire [{{ address_bits - 1 }}:0] s_axi_awaddr,
    input wire [2:0] s_axi_awprot,
    input wire s_axi_awvalid,
    output wire s_axi_awready,
    input wire [31:0] s_axi_wdata,
    input wire [3:0] s_axi_wstrb,
    input wire s_axi_wvalid,
    output wire s_axi_wready,
    output wire [1:0] s_axi_bresp,
    output wire s_axi_bvalid,
    input wire s_axi_bready,
    input wire [{{ address_bits - 1 }}:0] s_axi_araddr,
    input wire [2:0] s_axi_arprot,
    input wire s_axi_arvalid,
    output wire s_axi_arready,
    output wire [31:0] s_axi_rdata,
    output wire [1:0] s_axi_rresp,
    output wire s_axi_rvalid,
    input wire s_axi_rready,

    (* X_INTERFACE_INFO = "xilinx.com:signal:interrupt:1.0 irq INTERRUPT" *)
    (* X_INTERFACE_PARAMETER = "SENSITIVITY LEVEL_HIGH" *)
    output reg irq
);
  localparam ADDRESS_BITS = {{ address_bits }};
  localparam RESULT_BITS = {{ result.width }};
  localparam PILOT_BITS = {{ (config.pilots - 1).bit_length() }};
  localparam [PILOT_BITS-1:0] BEFORE_LAST_PILOT = {{ config.pilots - 2 }};

  // Where a result has each field and flag
{% for field in result.fields %}
  localparam {{ field.name | upper }}_LSB = {{ field.lsb }};
  localparam {{ field.name | upper }}_BITS = {{ field.format.word }};
{% endfor %}
{% for flag in flags %}
  localparam {{ flag | upper }} = FLAGS_LSB + {{ loop.index0 }};
{% endfor %}
  localparam [FLAGS_BITS-1:0] INVALID_FLAGS = 'h{{ "%x" % invalid_mask }};
  // What the registers show until there is a result
  localparam [RESULT_BITS-1:0] ONE = 1;
  localparam [RESULT_BITS-1:0] NO_RESULT = (ONE << WARMUP) | (ONE << HELD);

  wire rst = !aresetn;
  wire unused_protection = ^{s_axi_awprot, s_axi_arprot};

  // From the register bank
{% for register in registers if register.writable %}
{% for field in register.fields %}
  wire {{ field.range }}{{ field.name }};
{% endfor %}
{% endfor %}
  wire reading_doppler;

  // A bus reset and a clear both restart the core.
  reg restart;
  always @(posedge aclk) restart <= rst || clear;

  // Where a symbol ends. The count stops at the last pilot of a symbol that is too long.
  reg [PILOT_BITS-1:0] pilot;
  reg at_last_pilot;
  wire taken = s_axis_tvalid && s_axis_tready;
  wire ends_symbol = s_axis_tlast || (control_count_pilots && at_last_pilot);

  always @(posedge aclk)
    if (rst || (taken && ends_symbol)) begin
      pilot <= 0;
      at_last_pilot <= 1'b0;
    end else if (taken && !at_last_pilot) begin
      pilot <= pilot + 1'b1;
      at_last_pilot <= pilot == BEFORE_LAST_PILOT;
    end

  // The input. The core starts on whole symbols only, and what it does not get is discarded, so
  // that a disabled core never stalls the receiver.
  reg in_symbol;  // some of a symbol has been taken, but not its end
  reg passing;  // the present symbol goes to the core
  wire core_ready;
  wire stays_in_symbol = taken ? !ends_symbol : in_symbol;
  // The core learns of a restart an edge later, and a symbol that starts meanwhile must wait.
  assign s_axis_tready = !passing || (core_ready && !restart);

  always @(posedge aclk)
    if (rst) begin
      in_symbol <= 1'b0;
      passing <= 1'b0;
    end else begin
      in_symbol <= stays_in_symbol;
      if (!stays_in_symbol) passing <= control_enable;
      else if (restart) passing <= 1'b0;
    end

  wire [RESULT_BITS-1:0] result;
  wire result_last;
  wire result_valid;
  wire result_ready = !control_stream || !m_axis_tvalid;
  wire arrived = result_valid && result_ready && !restart;

  {{ name }} core (
      .clk(aclk),
      .rst(restart),
{% for port in input_payload %}
      .{{ port.name }}({{ "ends_symbol" if port.name == "s_axis_tlast" else port.name }}),
{% endfor %}
      .s_axis_tvalid(s_axis_tvalid && passing),
      .s_axis_tready(core_ready),
      .m_axis_tdata(result),
      .m_axis_tlast(result_last),
      .m_axis_tvalid(result_valid),
      .m_axis_tready(result_ready)
  );

  // The result stream. AXI4-Stream lets only a bus reset take back a word that is on offer.
  reg [RESULT_BITS-1:0] offered;
  assign m_axis_tdata = {{ "{" }}{{ stream_bits - result.width }}'d0, offered};

  always @(posedge aclk) begin
    if (m_axis_tready) m_axis_tvalid <= 1'b0;
    if (arrived && control_stream) begin
      m_axis_tvalid <= 1'b1;
      m_axis_tlast <= result_last;
      offered <= result;
    end
    if (rst) m_axis_tvalid <= 1'b0;
  end

  // The latest result, and the counters
  reg [RESULT_BITS-1:0] latest;
  reg [31:0] symbols;
  reg [31:0] framing_errors;
  reg [31:0] saturations;

  always @(posedge aclk)
    if (restart) begin
      latest <= NO_RESULT;
      symbols <= 32'd0;
      framing_errors <= 32'd0;
      saturations <= 32'd0;
    end else if (arrived) begin
      latest <= result;
      symbols <= symbols + 32'd1;
      if (result[FRAMING]) framing_errors <= framing_errors + 32'd1;
      if (result[SATURATED]) saturations <= saturations + 32'd1;
    end

  // The snapshot is taken at the edge that gives the latest Doppler to the bus. A clear leaves it,
  // so that a reading in progress stays whole.
  reg [RESULT_BITS-1:0] snapshot;
  reg [31:0] snapshot_count;
  wire unused_snapshot = ^snapshot;  // its Doppler, and the gaps between its fields

  always @(posedge aclk)
    if (rst) begin
      snapshot <= NO_RESULT;
      snapshot_count <= 32'd0;
    end else if (reading_doppler) begin
      snapshot <= latest;
      snapshot_count <= symbols;
    end

  // The thresholds. A clear leaves `above` too, so that every change of it is an event.
  wire [DOPPLER_BITS-1:0] doppler = latest[DOPPLER_LSB+:DOPPLER_BITS];
  reg comparing;  // `latest` is new and valid
{% for threshold in thresholds %}
  reg above_{{ threshold }};
  wire now_above_{{ threshold }} = doppler > threshold_{{ threshold }};
{% endfor %}

  always @(posedge aclk)
    if (rst) begin
      comparing <= 1'b0;
{% for threshold in thresholds %}
      above_{{ threshold }} <= 1'b0;
{% endfor %}
      irq <= 1'b0;
    end else begin
      comparing <= arrived && ((result[FLAGS_LSB+:FLAGS_BITS] & INVALID_FLAGS) == 0);
{% for threshold in thresholds %}
      if (comparing) above_{{ threshold }} <= now_above_{{ threshold }};
{% endfor %}
{% for event in events %}
      {{ "irq <=" if loop.first else "    ||" }} (events_{{ event }} && irq_enable_{{ event }}){{ ";" if loop.last else "" }}
{% endfor %}
    end

  wire write;
  wire [ADDRESS_BITS-1:0] write_address;
  wire [31:0] write_data;
  wire [3:0] write_bytes;
  wire write_error;
  wire read;
  wire [ADDRESS_BITS-1:0] read_address;
  wire [31:0] read_data;
  wire read_error;
{% macro bank_side() %}
      .write(write), .write_address(write_address), .write_data(write_data),
      .write_bytes(write_bytes), .write_error(write_error),
      .read(read), .read_address(read_address), .read_data(read_data), .read_error(read_error)
{%- endmacro %}

  {{ name }}_axi_lite #(
      .ADDRESS_BITS(ADDRESS_BITS)
  ) slave (
      .clk(aclk), .rst(rst),
      .s_axi_awaddr(s_axi_awaddr), .s_axi_awvalid(s_axi_awvalid), .s_axi_awready(s_axi_awready),
      .s_axi_wdata(s_axi_wdata), .s_axi_wstrb(s_axi_wstrb),
      .s_axi_wvalid(s_axi_wvalid), .s_axi_wready(s_axi_wready),
      .s_axi_bresp(s_axi_bresp), .s_axi_bvalid(s_axi_bvalid), .s_axi_bready(s_axi_bready),
      .s_axi_araddr(s_axi_araddr), .s_axi_arvalid(s_axi_arvalid), .s_axi_arready(s_axi_arready),
      .s_axi_rdata(s_axi_rdata), .s_axi_rresp(s_axi_rresp),
      .s_axi_rvalid(s_axi_rvalid), .s_axi_rready(s_axi_rready),
{{ bank_side() }}
  );

  {{ name }}_axi_registers registers (
      .clk(aclk), .rst(rst),
{% for register in registers if register.writable %}
{% for field in register.fields %}
      .{{ field.name }}({{ field.name }}),
{% endfor %}
{% endfor %}
{% for threshold in thresholds %}
      .above_{{ threshold }}(above_{{ threshold }}),
      .set_events_rose_{{ threshold }}(comparing && now_above_{{ threshold }} && !above_{{ threshold }}),
      .set_events_fell_{{ threshold }}(comparing && !now_above_{{ threshold }} && above_{{ threshold }}),
{% endfor %}
      .symbols(symbols),
      .framing_errors(framing_errors),
      .saturations(saturations),
      .doppler(doppler),
      .reading_doppler(reading_doppler),
      .count(snapshot_count),
{% for flag in flags %}
      .flags_{{ flag }}(snapshot[{{ flag | upper }}]),
{% endfor %}
{% for field in details %}
      .{{ field.name }}(snapshot[{{ field.name | upper }}_LSB+:{{ field.name | upper }}_BITS]),
{% endfor %}
{{ bank_side() }}
  );
endmodule

`default_nettype wire
