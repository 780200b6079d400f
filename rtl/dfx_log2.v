// log2 of an integer x >= 1, which must stay still for DFX_TABLE_LATENCY enabled cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_log2 #(
    parameter X_BITS = 8,  // of x, at most 63
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire enable,
    input wire [X_BITS-1:0] x,
    output wire [LOG_WORD-1:0] log
);
  wire unused_high;
  wire [5:0] octave;
  wire carry;  // the fraction rounded up to 1
  wire [LOG_FRAC-1:0] fraction;

  dfx_table #(
      .X_BITS(X_BITS), .WORD(LOG_FRAC + 1), .OCTAVES(1), .INDEX_BITS(LOG_INDEX_BITS),
      .STEP_BITS(LOG_STEP_BITS), .SLOPE_BITS(LOG_SLOPE_BITS), .TABLE(LOG_TABLE), .ROUNDING(ROUNDING)
  ) in_octave (
      .clk(clk), .enable(enable), .x(x), .octave({unused_high, octave}), .y({carry, fraction})
  );

  assign log = {octave + {5'd0, carry}, fraction};
endmodule

`default_nettype wire
