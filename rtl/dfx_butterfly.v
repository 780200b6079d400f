// The arithmetic of dfx_spectrum, at a word a cycle: x times y, and then rounded. With `pairing`,
// the words must come in pairs without a break, and the results are the sum and the difference of
// their two products. With `squaring`, the result's real part is |x|**2.
// A result follows its operands by DFX_BUTTERFLY_LATENCY cycles, and a suffix counts those.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_butterfly #(
    parameter X_BITS = 8,  // of each part of x
    parameter Y_BITS = 8,  // of each part of y; while squaring, x must fit in these too
    parameter LEFT = 0,  // see dfx_round
    parameter ROUNDING = `DFX_HALF_EVEN  // one of the codes in dfx_defs.vh
) (
    input wire clk,
    input wire enable,
    // These three stand still while any word is in flight.
    input wire pairing,
    input wire squaring,
    input wire [7:0] shift,
    input wire second,  // of its pair
    input wire [X_BITS-1:0] x_re,
    input wire [X_BITS-1:0] x_im,
    input wire [Y_BITS-1:0] y_re,
    input wire [Y_BITS-1:0] y_im,
    output wire [X_BITS+Y_BITS+LEFT:0] re,
    output wire [X_BITS+Y_BITS+LEFT:0] im
);
  localparam PRODUCT = X_BITS + Y_BITS;

  reg [4:1] seconds;
  reg signed [X_BITS-1:0] x_re_1, x_im_1;
  reg signed [Y_BITS-1:0] y_re_1, y_im_1;
  reg signed [PRODUCT-1:0] rr_2, ii_2, ri_2, ir_2;
  // |y| is near 1, or y is x, so even the sum of a pair needs only one more bit.
  reg signed [PRODUCT:0] re_3, im_3, re_4, im_4, before_re, before_im, re_5, im_5;

  dfx_round #(
      .WIDTH(PRODUCT + 1), .LEFT(LEFT), .SHIFT_BITS(8), .EARLY_SHIFT(1), .ROUNDING(ROUNDING)
  )
      round_re (.clk(clk), .enable(enable), .x(re_5), .shift(shift), .y(re)),
      round_im (.clk(clk), .enable(enable), .x(im_5), .shift(shift), .y(im));

  // Wherever a sign must be extended, every operand is signed, so Verilog itself does it.
  /* verilator lint_off WIDTHEXPAND */
  /* verilator lint_off WIDTHTRUNC */
  always @(posedge clk)
    if (enable) begin
      seconds <= {seconds[3:1], second};
      x_re_1 <= x_re;
      x_im_1 <= x_im;
      y_re_1 <= squaring ? $signed(x_re) : $signed(y_re);
      y_im_1 <= squaring ? $signed(x_im) : $signed(y_im);

      rr_2 <= x_re_1 * y_re_1;
      ii_2 <= x_im_1 * y_im_1;
      ri_2 <= x_re_1 * y_im_1;
      ir_2 <= x_im_1 * y_re_1;

      re_3 <= squaring ? (rr_2 + ii_2) : (rr_2 - ii_2);
      im_3 <= ri_2 + ir_2;

      re_4 <= re_3;
      im_4 <= im_3;
      before_re <= re_4;
      before_im <= im_4;

      if (!pairing) begin
        re_5 <= re_4;
        im_5 <= im_4;
      end else if (seconds[4]) begin
        re_5 <= before_re - re_4;
        im_5 <= before_im - im_4;
      end else begin
        re_5 <= re_4 + re_3;
        im_5 <= im_4 + im_3;
      end
    end
  /* verilator lint_on WIDTHTRUNC */
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
