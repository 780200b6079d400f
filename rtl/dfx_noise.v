// The noise power in one dimension, and the SNR in dB. The residual is the energy of
// (H(n) - H(n - 1)) / sqrt(2) outside the basis: paths that the basis misses change little in one
// symbol, so that leaves the noise. `noise` is ready MEAN_WORD + 3 cycles after `start`, and `snr`
// 38 cycles later. The inputs need only hold at `start`, except `power`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_noise #(
    parameter PILOTS = 8,
    parameter MAX_RANK = 2,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter MEAN_WORD = 16,
    parameter POOL_BITS = 24,
    parameter LOG_WORD = 8, parameter LOG_FRAC = 2,
    parameter LOG_INDEX_BITS = 1, parameter LOG_STEP_BITS = 2, parameter LOG_SLOPE_BITS = 4,
    parameter LOG_TABLE = 0
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [MEAN_WORD-1:0] power,
    input wire [MEAN_WORD-1:0] change,
    input wire [POOL_BITS-1:0] in_basis,  // the part of `change` in the basis
    output wire [MEAN_WORD-2:0] noise,
    output wire [`DFX_SNR_BITS-1:0] snr
);
  localparam WIDTH = MEAN_WORD - 1;  // of the powers, which are not negative
  localparam [13:0] DB_PER_OCTAVE = 12330;  // 10 log10(2), with 12 fraction bits

  // The cycle, from `start`, at which each step begins
  localparam DIVIDE = 2, SUBTRACT = DIVIDE + 1 + WIDTH, LOG_SIGNAL = SUBTRACT + 1;
  localparam LOG_NOISE = LOG_SIGNAL + 1 + `DFX_TABLE_LATENCY;
  localparam RATIO = LOG_NOISE + 1 + `DFX_TABLE_LATENCY, DONE = RATIO + 17;

  reg [6:0] timer;
  reg [POOL_BITS-1:0] outside;
  reg [WIDTH-1:0] residual, x;
  reg [WIDTH:0] signal;
  reg [LOG_WORD:0] octaves;
  wire [WIDTH-1:0] clamped, level;
  wire [LOG_WORD-1:0] log;
  wire [LOG_WORD+14:0] decibels;
  wire unused_clipped, unused_snr_clipped;
  wire unused_sign = power[MEAN_WORD-1];

  wire busy = timer != 0;
  wire divide = timer == DIVIDE[6:0], ratio = timer == RATIO[6:0];
  wire dividing = busy && timer < SUBTRACT[6:0];

  dfx_saturate #(
      .WIDTH(POOL_BITS), .WORD(WIDTH), .SIGNED(0)
  ) saturate (.x(outside), .y(clamped), .clipped(unused_clipped));
  dfx_divide #(
      .WIDTH(WIDTH), .DIVISOR(PILOTS - MAX_RANK)
  ) per_dimension (.clk(clk), .start(divide), .step(dividing), .x(residual), .quotient(noise));
  dfx_divide #(
      .WIDTH(WIDTH), .DIVISOR(PILOTS)
  ) per_pilot (.clk(clk), .start(divide), .step(dividing), .x(power[WIDTH-1:0]), .quotient(level));
  dfx_log2 #(
      .X_BITS(WIDTH), .ROUNDING(ROUNDING), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) log2 (.clk(clk), .enable(busy), .x(x), .log(log));
  dfx_multiply #(.A_BITS(LOG_WORD + 1), .B_BITS(14)) multiply (
      .clk(clk), .start(ratio), .a(octaves), .b(DB_PER_OCTAVE), .product(decibels)
  );
  dfx_requantize #(
      .WIDTH(LOG_WORD + 15), .SHIFT(LOG_FRAC + 12 - `DFX_SNR_FRAC), .WORD(`DFX_SNR_BITS),
      .ROUNDING(ROUNDING)
  ) to_snr (.clk(clk), .enable(busy), .x(decibels), .y(snr), .clipped(unused_snr_clipped));

  always @(posedge clk) begin
    if (start) outside <= {{(POOL_BITS - MEAN_WORD) {change[MEAN_WORD-1]}}, change} - in_basis;
    if (busy) begin
      residual <= clamped;
      signal <= {1'b0, level} - {1'b0, noise};
      // A logarithm needs at least 1.
      if (timer == LOG_SIGNAL[6:0]) x <= signal[WIDTH] || signal == 0 ? 1 : signal[WIDTH-1:0];
      if (timer == LOG_NOISE[6:0]) {octaves, x} <= {1'b0, log, noise[WIDTH-1:1], noise[0] || noise == 0};
      if (ratio) octaves <= octaves - {1'b0, log};
    end
    if (rst) timer <= 0;
    else if (start || busy) timer <= timer == DONE[6:0] ? 0 : timer + 1'b1;
  end
endmodule

`default_nettype wire
