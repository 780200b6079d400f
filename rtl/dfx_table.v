// A piecewise-linear function of x >= 1, rounded and clamped.
// x must stay still for DFX_TABLE_LATENCY enabled cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_table #(
    parameter X_BITS = 8,
    parameter WORD = 8,  // of y, unsigned
    parameter OCTAVES = 1,  // 1 or 2, which repeat, or X_BITS
    parameter INDEX_BITS = 1,  // an octave has 2**INDEX_BITS rows
    parameter STEP_BITS = 2,  // a row has 2**STEP_BITS steps
    parameter SLOPE_BITS = 4,
    parameter [(OCTAVES<<INDEX_BITS)*(SLOPE_BITS+WORD+`DFX_TABLE_GUARD_BITS+1)-1:0] TABLE = 0,
    parameter ROUNDING = `DFX_HALF_EVEN
) (
    input wire clk,
    input wire enable,
    input wire [X_BITS-1:0] x,
    output reg [6:0] octave,  // floor(log2 x)
    output reg [WORD-1:0] y
);
  // A row is {signed slope, unsigned base}, with row 0 lowest in TABLE.
  localparam BASE_BITS = WORD + `DFX_TABLE_GUARD_BITS + 1;
  localparam ROW_BITS = SLOPE_BITS + BASE_BITS;
  localparam ROWS = OCTAVES << INDEX_BITS;
  localparam OCTAVE_BITS = $clog2(OCTAVES);
  localparam MANTISSA_BITS = INDEX_BITS + STEP_BITS;
  localparam RISE_BITS = SLOPE_BITS + STEP_BITS + 1;
  localparam EXACT_BITS = `DFX_MAX(BASE_BITS + STEP_BITS + 1, RISE_BITS);
  localparam EXCESS = `DFX_TABLE_GUARD_BITS + STEP_BITS;

  reg [ROW_BITS-1:0] rows[0:ROWS-1];
  genvar octave_index, i;
  generate
    for (octave_index = 0; octave_index < OCTAVES; octave_index = octave_index + 1) begin : fill
      for (i = octave_index << INDEX_BITS; i < octave_index + 1 << INDEX_BITS; i = i + 1) begin : at
        initial rows[i] = TABLE[i*ROW_BITS+:ROW_BITS];
      end
    end
  endgenerate

  wire [6:0] leading_one;
  wire [EXACT_BITS-1:0] rounded;
  wire [WORD-1:0] clamped;
  wire unused_clipped;
  wire [X_BITS-1:0] unused_high;
  wire [MANTISSA_BITS-1:0] mantissa;
  wire [6-OCTAVE_BITS:0] unused_repeats;
  wire [OCTAVE_BITS+INDEX_BITS-1:0] address;
  reg [INDEX_BITS-1:0] index;
  reg [STEP_BITS-1:0] step;
  reg [ROW_BITS-1:0] row;
  reg [SLOPE_BITS-1:0] slope;
  reg [BASE_BITS-1:0] base;
  reg [RISE_BITS-1:0] rise;
  reg [EXACT_BITS-1:0] exact;

  dfx_bit_length #(.WIDTH(X_BITS - 1)) find (.x(x[X_BITS-1:1]), .length(leading_one));
  assign {unused_high, mantissa} = {x, {MANTISSA_BITS{1'b0}}} >> octave;
  assign {unused_repeats, address} = {octave, index};

  always @(posedge clk)
    if (enable) begin
      octave <= leading_one;
      {index, step} <= mantissa;
      row <= rows[address];
      {slope, base} <= row;
      rise <= $signed(slope) * $signed({1'b0, step});
      exact <= {{(EXACT_BITS - BASE_BITS - STEP_BITS) {1'b0}}, base, {STEP_BITS{1'b0}}}
             + {{(EXACT_BITS - RISE_BITS) {rise[RISE_BITS-1]}}, rise};
      y <= clamped;
    end

  dfx_round #(
      .WIDTH(EXACT_BITS), .SHIFT_BITS(6), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(enable), .x(exact), .shift(EXCESS[5:0]), .y(rounded));

  dfx_saturate #(
      .WIDTH(EXACT_BITS), .WORD(WORD), .SIGNED(0)
  ) saturate (.x(rounded), .y(clamped), .clipped(unused_clipped));
endmodule

`default_nettype wire
