// y = x * 2**LEFT / 2**shift, rounded, after DFX_ROUND_LATENCY enabled cycles. y is wide enough for
// the carry.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_round #(
    parameter WIDTH = 8,  // of x
    parameter LEFT = 0,  // the longest shift to the left that the caller needs
    parameter SHIFT_BITS = 3,  // of `shift`
    parameter EARLY_SHIFT = 0,  // `shift` comes an enabled cycle before x, for a faster clock
    parameter ROUNDING = `DFX_HALF_EVEN  // one of the codes in dfx_defs.vh
) (
    input wire clk,
    input wire enable,
    input wire [WIDTH-1:0] x,
    input wire [SHIFT_BITS-1:0] shift,
    output reg [WIDTH+LEFT-1:0] y
);
  localparam W = WIDTH + LEFT;

  reg [W:0] shifted;
  wire [W-1:0] kept = shifted[W:1];  // the floor
  wire half = shifted[0];  // the first bit below it
  reg sticky;  // any bit below that

  wire [SHIFT_BITS-1:0] amount;
  wire [W:0] below;  // a mask of the sticky bits
  wire [W:0] mask = ~({(W + 1) {1'b1}} << shift);
  generate
    if (EARLY_SHIFT != 0) begin : early
      reg [SHIFT_BITS-1:0] shift_1;
      reg [W:0] below_1;
      // Each instance keeps its own copy of the shift, which drives hundreds of multiplexers.
      (* keep *) always @(posedge clk) if (enable) shift_1 <= shift;
      always @(posedge clk) if (enable) below_1 <= mask;
      assign amount = shift_1;
      assign below = below_1;
    end else begin : late
      assign amount = shift;
      assign below = mask;
    end
  endgenerate

  wire negative = kept[W-1];
  wire up = (ROUNDING == `DFX_HALF_EVEN) ? (half && (sticky || kept[0]))
          : (ROUNDING == `DFX_HALF_UP) ? half
          : (ROUNDING == `DFX_HALF_AWAY) ? (half && (sticky || !negative))
          : (ROUNDING == `DFX_TO_ZERO) ? (negative && (half || sticky))
          : 1'b0;

  always @(posedge clk)
    if (enable) begin
      shifted <= $signed({x, {(LEFT + 1) {1'b0}}}) >>> amount;
      sticky <= |({x, {(LEFT + 1) {1'b0}}} & below);
      y <= kept + {{(W - 1) {1'b0}}, up};
    end
endmodule

`default_nettype wire
