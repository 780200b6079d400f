// log2 of an integer x >= 1, which must stay still for DFX_TABLE_LATENCY enabled cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_log2 #(
    parameter X_BITS = 8,  // at most 63
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter LOG_WORD = 8, parameter LOG_FRAC = 2,
    parameter LOG_INDEX_BITS = 1, parameter LOG_STEP_BITS = 2, parameter LOG_SLOPE_BITS = 4,
    parameter LOG_TABLE = 0
) (
    input wire clk,
    input wire enable,
    input wire [X_BITS-1:0] x,
    output wire [LOG_WORD-1:0] log
);
  wire unused_high;
  wire [5:0] octave;
  wire [LOG_FRAC:0] fraction;  // it can round up to 1

  dfx_table #(
      .X_BITS(X_BITS), .WORD(LOG_FRAC + 1), .OCTAVES(1), .INDEX_BITS(LOG_INDEX_BITS),
      .STEP_BITS(LOG_STEP_BITS), .SLOPE_BITS(LOG_SLOPE_BITS), .TABLE(LOG_TABLE), .ROUNDING(ROUNDING)
  ) in_octave (.clk(clk), .enable(enable), .x(x), .octave({unused_high, octave}), .y(fraction));

  assign log = {octave + {5'd0, fraction[LOG_FRAC]}, fraction[LOG_FRAC-1:0]};
endmodule

`default_nettype wire
