// y = x * 2**LEFT / 2**shift, rounded. Two enabled cycles. y is wide enough for the carry.
`default_nettype none
`include "dfx_defs.vh"

module dfx_round #(
    parameter WIDTH = 8,  // of x
    parameter LEFT = 0,  // the longest shift to the left that the caller needs
    parameter SHIFT_BITS = 3,
    parameter ROUNDING = `DFX_HALF_EVEN
) (
    input wire clk,
    input wire enable,
    input wire [WIDTH-1:0] x,
    input wire [SHIFT_BITS-1:0] shift,
    output reg [WIDTH+LEFT-1:0] y
);
  localparam W = WIDTH + LEFT;

  reg [W-1:0] kept;  // the floor
  reg half;  // the first bit below it
  reg sticky;  // any bit below that

  wire negative = kept[W-1];
  wire up = ROUNDING == `DFX_HALF_EVEN ? half && (sticky || kept[0])
          : ROUNDING == `DFX_HALF_UP ? half
          : ROUNDING == `DFX_HALF_AWAY ? half && (sticky || !negative)
          : ROUNDING == `DFX_TO_ZERO && negative && (half || sticky);

  always @(posedge clk)
    if (enable) begin
      {kept, half} <= $signed({x, {(LEFT + 1) {1'b0}}}) >>> shift;
      sticky <= |({x, {(LEFT + 1) {1'b0}}} & ~({(W + 1) {1'b1}} << shift));
      y <= kept + {{(W - 1) {1'b0}}, up};
    end
endmodule

`default_nettype wire
