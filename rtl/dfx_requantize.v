// y = x / 2**SHIFT, rounded and then saturated, after DFX_REQUANTIZE_LATENCY enabled cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_requantize #(
    parameter WIDTH = 8,  // of x
    parameter SHIFT = 2,  // may be negative
    parameter WORD = 4,  // of y
    parameter ROUNDING = `DFX_HALF_EVEN  // one of the codes in dfx_defs.vh
) (
    input wire clk,
    input wire enable,
    input wire [WIDTH-1:0] x,
    output reg [WORD-1:0] y,
    output reg clipped
);
  localparam LEFT = `DFX_MAX(-SHIFT, 0);
  localparam RIGHT = SHIFT + LEFT;

  wire [WIDTH+LEFT-1:0] rounded;
  wire [WORD-1:0] clamped;
  wire clipping;

  dfx_round #(
      .WIDTH(WIDTH), .LEFT(LEFT), .SHIFT_BITS(8), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(enable), .x(x), .shift(RIGHT[7:0]), .y(rounded));

  dfx_saturate #(
      .WIDTH(WIDTH + LEFT), .WORD(WORD)
  ) saturate (.x(rounded), .y(clamped), .clipped(clipping));

  always @(posedge clk)
    if (enable) begin
      y <= clamped;
      clipped <= clipping;
    end
endmodule

`default_nettype wire
