// The result's SNR from a difference of logarithms. It is ready DFX_DECIBELS_LATENCY enabled cycles
// after `start`. `octaves` must stand still from the cycle after `start` until then.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_decibels #(
    parameter WIDTH = 9,  // of `octaves`, which is signed
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter ROUNDING = `DFX_HALF_EVEN  // one of the codes in dfx_defs.vh
) (
    input wire clk,
    input wire enable,
    input wire start,
    input wire [WIDTH-1:0] octaves,
    output wire [`DFX_SNR_BITS-1:0] snr
);
  localparam DB_FRAC = 12;
  localparam [`DFX_DB_BITS-1:0] DB_PER_OCTAVE = 12330;  // 10 log10(2)

  wire [WIDTH+`DFX_DB_BITS-1:0] decibels;
  wire unused_clipped;

  dfx_multiply #(
      .A_BITS(WIDTH), .B_BITS(`DFX_DB_BITS)
  ) multiply (.clk(clk), .start(start), .a(octaves), .b(DB_PER_OCTAVE), .product(decibels));
  dfx_requantize #(
      .WIDTH(WIDTH + `DFX_DB_BITS), .SHIFT(LOG_FRAC + DB_FRAC - `DFX_SNR_FRAC),
      .WORD(`DFX_SNR_BITS), .ROUNDING(ROUNDING)
  ) to_snr (.clk(clk), .enable(enable), .x(decibels), .y(snr), .clipped(unused_clipped));
endmodule

`default_nettype wire
