// signal / (noise * DIVISOR) in dB, where each of the two counts as at least 1. They must stand
// still from `start` until `busy` falls.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_snr #(
    parameter WIDTH = 16,  // of the noise; the signal has a sign bit more
    parameter DIVISOR = 8,  // it fits in WIDTH bits
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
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
    input wire [WIDTH:0] signal,
    input wire [WIDTH-1:0] noise,
    output wire busy,
    output wire [`DFX_SNR_BITS-1:0] snr
);
  localparam OCTAVES_BITS = LOG_WORD + 2;
  localparam [15:0] WIDE_DIVISOR = DIVISOR[15:0];

  // The cycle, from `start`, of each step. A step's register is loaded in the cycle after it.
  localparam LOG_NOISE = 1 + `DFX_TABLE_LATENCY;
  localparam LOG_DIVISOR = (LOG_NOISE + 1) + `DFX_TABLE_LATENCY;
  localparam RATIO = (LOG_DIVISOR + 1) + `DFX_TABLE_LATENCY;
  localparam LAST_CYCLE = RATIO + `DFX_DECIBELS_LATENCY - 1;
  localparam TIMER_BITS = $clog2(LAST_CYCLE + 1);

  reg [TIMER_BITS-1:0] timer;
  reg [WIDTH-1:0] x;
  reg [OCTAVES_BITS-1:0] octaves;
  wire [LOG_WORD-1:0] log;

  assign busy = timer != 0;
  wire log_divisor = timer == LOG_DIVISOR[TIMER_BITS-1:0];
  wire ratio = timer == RATIO[TIMER_BITS-1:0];

  function [WIDTH-1:0] at_least_1(input [WIDTH-1:0] value);
    at_least_1 = {value[WIDTH-1:1], value[0] || (value == 0)};
  endfunction

  dfx_log2 #(
      .X_BITS(WIDTH), .ROUNDING(ROUNDING), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) log2 (.clk(clk), .enable(busy), .x(x), .log(log));
  dfx_decibels #(
      .WIDTH(OCTAVES_BITS), .LOG_FRAC(LOG_FRAC), .ROUNDING(ROUNDING)
  ) to_snr (.clk(clk), .enable(busy), .start(ratio), .octaves(octaves), .snr(snr));

  always @(posedge clk) begin
    if (start) x <= signal[WIDTH] ? 1 : at_least_1(signal[WIDTH-1:0]);
    if (timer == LOG_NOISE[TIMER_BITS-1:0]) begin
      octaves <= {2'b00, log};
      x <= at_least_1(noise);
    end
    if (log_divisor) x <= {{(WIDTH - 16) {1'b0}}, WIDE_DIVISOR};
    if (log_divisor || ratio) octaves <= octaves - {2'b00, log};
    if (rst) timer <= 0;
    else if (start || busy) timer <= (timer == LAST_CYCLE[TIMER_BITS-1:0]) ? 0 : (timer + 1'b1);
  end
endmodule

`default_nettype wire
