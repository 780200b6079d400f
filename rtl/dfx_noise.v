// The noise power in one dimension, and the SNR in dB. The residual is the energy of
// (H(n) - H(n - 1)) / sqrt(2) outside the basis: paths that the basis misses change little in one
// symbol, so that leaves the noise. `noise` is ready DFX_NOISE_LATENCY(MEAN_WORD - 1) cycles after
// `start`, and `snr` when `busy` falls. The inputs need only hold at `start`, except `power`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_noise #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter MEAN_WORD = 16,  // bits of a running mean of `refined`
    parameter POOL_BITS = 24,  // of a sum of means over the modes
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [MEAN_WORD-1:0] power,
    input wire [MEAN_WORD-1:0] change,
    input wire [POOL_BITS-1:0] in_basis,  // the part of `change` in the basis
    output wire busy,
    output wire [MEAN_WORD-2:0] noise,
    output wire [`DFX_SNR_BITS-1:0] snr
);
  localparam WIDTH = MEAN_WORD - 1;  // of the powers, which are not negative
  localparam OCTAVES_BITS = LOG_WORD + 1;

  // The cycle, from `start`, of each step. A step's register is loaded in the cycle after it.
  localparam SUBTRACT = `DFX_NOISE_LATENCY(WIDTH);
  localparam DIVIDE = SUBTRACT - `DFX_DIVIDE_LATENCY(WIDTH);
  localparam LAST_DIGIT = DIVIDE + WIDTH;
  localparam LOG_SIGNAL = SUBTRACT + 1;
  localparam LOG_NOISE = (LOG_SIGNAL + 1) + `DFX_TABLE_LATENCY;
  localparam RATIO = (LOG_NOISE + 1) + `DFX_TABLE_LATENCY;
  localparam READY = RATIO + `DFX_DECIBELS_LATENCY;
  localparam LAST_CYCLE = READY - 1;
  localparam TIMER_BITS = $clog2(READY);

  reg [TIMER_BITS-1:0] timer;
  reg [POOL_BITS-1:0] outside;
  reg [WIDTH-1:0] residual, x;
  reg [WIDTH:0] signal;
  reg [OCTAVES_BITS-1:0] octaves;
  wire [WIDTH-1:0] clamped, level;
  wire [LOG_WORD-1:0] log;
  wire unused_clipped;
  wire unused_sign = power[MEAN_WORD-1];

  assign busy = timer != 0;
  wire divide = timer == DIVIDE[TIMER_BITS-1:0];
  wire dividing = busy && (timer <= LAST_DIGIT[TIMER_BITS-1:0]);
  wire ratio = timer == RATIO[TIMER_BITS-1:0];

  // A logarithm needs at least 1.
  wire signal_is_negative = signal[WIDTH];
  wire [WIDTH-1:0] signal_or_1 = (signal_is_negative || (signal == 0)) ? 1 : signal[WIDTH-1:0];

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
  dfx_decibels #(
      .WIDTH(OCTAVES_BITS), .LOG_FRAC(LOG_FRAC), .ROUNDING(ROUNDING)
  ) to_snr (.clk(clk), .enable(busy), .start(ratio), .octaves(octaves), .snr(snr));

  always @(posedge clk) begin
    if (start) outside <= {{(POOL_BITS - MEAN_WORD) {change[MEAN_WORD-1]}}, change} - in_basis;
    if (busy) begin
      residual <= clamped;
      signal <= {1'b0, level} - {1'b0, noise};
      if (timer == LOG_SIGNAL[TIMER_BITS-1:0]) x <= signal_or_1;
      if (timer == LOG_NOISE[TIMER_BITS-1:0]) begin
        octaves <= {1'b0, log};
        x <= {noise[WIDTH-1:1], noise[0] || (noise == 0)};  // likewise at least 1
      end
      if (ratio) octaves <= octaves - {1'b0, log};
    end
    if (rst) timer <= 0;
    else if (start || busy) timer <= (timer == LAST_CYCLE[TIMER_BITS-1:0]) ? 0 : (timer + 1'b1);
  end
endmodule

`default_nettype wire
