// Squares magnitudes on a common scale: each is first rounded so that `any_bits`, the OR of all of
// them, would fit CORR_WORD bits. `square` is ready DFX_SQUARE_LATENCY(CORR_WORD) cycles after
// `start`. x must stay still until then, and `any_bits` from DFX_SQUARE_SETUP_LATENCY enabled
// cycles before `start`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_square #(
    parameter WIDTH = 12,  // of x, unsigned
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter CORR_WORD = 8  // bits of a magnitude that is squared
) (
    input wire clk,
    input wire enable,
    input wire [WIDTH-1:0] any_bits,
    input wire start,
    input wire [WIDTH-1:0] x,
    output wire [`DFX_SQUARE_BITS(CORR_WORD)-1:0] square
);
  // Stages, in cycles from `start`
  localparam ROUNDED = `DFX_ROUND_LATENCY;
  localparam VALUE = ROUNDED + 1;

  localparam PRODUCT_BITS = 2 * CORR_WORD + 1;

  wire [6:0] length;
  wire [WIDTH:0] rounded;
  wire [CORR_WORD-1:0] clamped;
  wire [PRODUCT_BITS-1:0] product;
  wire unused_clipped;
  reg [WIDTH-1:0] excess;
  reg [5:0] shift;
  reg [CORR_WORD-1:0] value;
  reg [VALUE:1] started;
  wire unused_length = length[6];
  wire rounding = start || (|started[ROUNDED-1:1]);

  dfx_bit_length #(.WIDTH(WIDTH)) find (.x(excess), .length(length));
  dfx_round #(
      .WIDTH(WIDTH + 1), .SHIFT_BITS(6), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(rounding), .x({1'b0, x}), .shift(shift), .y(rounded));
  dfx_saturate #(
      .WIDTH(WIDTH + 1), .WORD(CORR_WORD), .SIGNED(0)
  ) saturate (.x(rounded), .y(clamped), .clipped(unused_clipped));
  dfx_multiply #(
      .A_BITS(CORR_WORD + 1), .B_BITS(CORR_WORD)
  ) multiply (.clk(clk), .start(started[VALUE]), .a({1'b0, value}), .b(value), .product(product));

  assign square = {{(`DFX_SQUARE_BITS(CORR_WORD) - PRODUCT_BITS) {1'b0}}, product};

  always @(posedge clk)
    if (enable) begin
      excess <= any_bits >> CORR_WORD;
      shift <= length[5:0];
      started <= {started[VALUE-1:1], start};
      value <= clamped;
    end
endmodule

`default_nettype wire
