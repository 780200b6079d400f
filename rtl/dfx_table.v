// A piecewise-linear function of x >= 1, rounded and clamped.
// x must stay still for DFX_TABLE_LATENCY enabled cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_table #(
    parameter X_BITS = 8,  // of x, unsigned
    parameter WORD = 8,  // of y, unsigned
    parameter OCTAVES = 1,  // 1 or 2, which repeat, or X_BITS
    parameter INDEX_BITS = 1,  // an octave has 2**INDEX_BITS rows
    parameter STEP_BITS = 2,  // a row has 2**STEP_BITS steps
    parameter SLOPE_BITS = 4,  // of a row's slope
    // A row is {signed slope, unsigned base}, and row 0 is lowest.
    parameter [(OCTAVES<<INDEX_BITS)*(SLOPE_BITS+WORD+`DFX_TABLE_GUARD_BITS+1)-1:0] TABLE = 0,
    parameter ROUNDING = `DFX_HALF_EVEN  // one of the codes in dfx_defs.vh
) (
    input wire clk,
    input wire enable,
    input wire [X_BITS-1:0] x,
    output reg [6:0] octave,  // floor(log2 x)
    output reg [WORD-1:0] y
);
  localparam BASE_BITS = WORD + `DFX_TABLE_GUARD_BITS + 1;
  localparam ROW_BITS = SLOPE_BITS + BASE_BITS;
  localparam OCTAVE_ROWS = 1 << INDEX_BITS;
  localparam ROWS = OCTAVES * OCTAVE_ROWS;
  localparam OCTAVE_BITS = $clog2(OCTAVES);
  localparam MANTISSA_BITS = INDEX_BITS + STEP_BITS;
  localparam RISE_BITS = SLOPE_BITS + STEP_BITS + 1;
  localparam EXACT_BITS = `DFX_MAX(BASE_BITS + STEP_BITS + 1, RISE_BITS);
  localparam EXCESS = `DFX_TABLE_GUARD_BITS + STEP_BITS;

  reg [ROW_BITS-1:0] rows[0:ROWS-1];
  genvar first, i;
  generate
    for (first = 0; first < ROWS; first = first + OCTAVE_ROWS) begin : fill
      for (i = first; i < first + OCTAVE_ROWS; i = i + 1) begin : at
        initial rows[i] = TABLE[i*ROW_BITS+:ROW_BITS];
      end
    end
  endgenerate

  wire [6:0] leading_one;
  wire [EXACT_BITS-1:0] rounded;
  wire [WORD-1:0] clamped;
  wire unused_clipped;
  reg [INDEX_BITS-1:0] index;
  reg [STEP_BITS-1:0] step;
  reg [ROW_BITS-1:0] row;
  reg [SLOPE_BITS-1:0] slope;
  reg [BASE_BITS-1:0] base;
  reg [RISE_BITS-1:0] rise;
  reg [EXACT_BITS-1:0] exact;

  dfx_bit_length #(.WIDTH(X_BITS - 1)) find (.x(x[X_BITS-1:1]), .length(leading_one));

  // The bits below the leading one choose a row, and a step along it.
  wire [X_BITS-1:0] unused_high;
  wire [INDEX_BITS-1:0] x_index;
  wire [STEP_BITS-1:0] x_step;
  assign {unused_high, x_index, x_step} = {x, {MANTISSA_BITS{1'b0}}} >> octave;

  wire [6-OCTAVE_BITS:0] unused_repeats;
  wire [OCTAVE_BITS+INDEX_BITS-1:0] address;
  assign {unused_repeats, address} = {octave, index};

  wire [SLOPE_BITS-1:0] row_slope;
  wire [BASE_BITS-1:0] row_base;
  assign {row_slope, row_base} = row;

  always @(posedge clk)
    if (enable) begin
      octave <= leading_one;
      index <= x_index;
      step <= x_step;
      row <= rows[address];
      slope <= row_slope;
      base <= row_base;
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
