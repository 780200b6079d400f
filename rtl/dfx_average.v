// The running means of the band's width and middle, as the result's Doppler and shift. The mean is
// nearly a plain one at first. It starts again after `forget`, while the window grows, and after a
// jump of more than a bin. The outputs are ready when `busy` falls.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_average #(
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
    parameter AVERAGE_SHIFT = 1,  // a new round weighs no less than 2**-AVERAGE_SHIFT
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter DOPPLER_FRAC = 8,  // fraction bits of fd Ts
    parameter ENVELOPE = 0  // 1 for a band of powers, which is twice as wide and lies about 0
) (
    input wire clk,
    input wire rst,
    input wire start,
    output wire busy,
    // These stand still from the cycle after `start`.
    input wire update,  // with a new band
    input wire forget,
    input wire full,  // the window has its whole length
    input wire [`DFX_PLACE_BITS(WINDOW)-1:0] lower,
    input wire [`DFX_PLACE_BITS(WINDOW)-1:0] upper,
    output wire [31:0] doppler,
    output wire [31:0] shift
);
  localparam GUARD_BITS = 6;  // that the means have below a place
  localparam PLACE_BITS = `DFX_PLACE_BITS(WINDOW);
  localparam SAMPLE_BITS = PLACE_BITS + 2;
  localparam MEAN_BITS = SAMPLE_BITS + GUARD_BITS;
  // A mean is twice its value in points, and a bin of the full window is two points.
  localparam MEAN_FRAC = GUARD_BITS + `DFX_PLACE_FRAC + $clog2(4 * WINDOW * DECIMATION);
  localparam signed [MEAN_BITS-1:0] ONE_BIN = 4 << (`DFX_PLACE_FRAC + GUARD_BITS);
  localparam [SAMPLE_BITS-1:0] ONE_POINT = 1 << `DFX_PLACE_FRAC;
  localparam [SAMPLE_BITS-1:0] ALL_POINTS = 1 << (PLACE_BITS - 1);
  localparam SHIFT_FRAC = (DOPPLER_FRAC < 31) ? DOPPLER_FRAC : 31;
  localparam TO_DOPPLER = MEAN_FRAC + ENVELOPE - DOPPLER_FRAC;
  localparam TO_SHIFT = MEAN_FRAC - SHIFT_FRAC;

  // The cycle, from `start`, of each step
  localparam SUM = 1, SAMPLE = 2, ERROR = 3, COMPARE = 4, GAIN = 5;
  localparam LEAK = (GAIN + 1) + `DFX_ROUND_LATENCY;
  localparam LAST_CYCLE = `DFX_AVERAGE_LATENCY - 1;

  reg [LAST_CYCLE:1] step;  // one-hot
  reg [AVERAGE_SHIFT-1:0] rounds;
  reg [2:0] gain_shift;
  reg [SAMPLE_BITS-1:0] span, offset;
  wire [1:0] jumps;
  wire [6:0] rounds_size;
  wire unused_size = &rounds_size;
  wire [31:0] outputs[0:1];

  assign busy = step != 0;
  assign doppler = outputs[0];
  assign shift = outputs[1];
  wire again = !full || (|jumps);
  wire [SAMPLE_BITS-1:0] width = span[SAMPLE_BITS-1] ? 0 : span;
  wire [SAMPLE_BITS-1:0] middle = (ENVELOPE != 0) ? 0 : (offset - ONE_POINT);

  dfx_bit_length #(.WIDTH(AVERAGE_SHIFT)) find (.x(rounds), .length(rounds_size));

  genvar i;
  generate
    for (i = 0; i < 2; i = i + 1) begin : field
      reg [SAMPLE_BITS-1:0] sample;
      reg signed [MEAN_BITS-1:0] mean, error;
      reg jump;
      wire [MEAN_BITS-1:0] leak;
      wire unused_sign, unused_clipped;
      assign jumps[i] = jump;

      dfx_round #(
          .WIDTH(MEAN_BITS), .SHIFT_BITS(3), .ROUNDING(ROUNDING)
      ) to_leak (.clk(clk), .enable(busy), .x(error), .shift(gain_shift), .y(leak));
      // A band lies inside the noise reference, so the word has room for it.
      dfx_requantize #(
          .WIDTH(MEAN_BITS), .SHIFT((i == 0) ? TO_DOPPLER : TO_SHIFT), .WORD(33),
          .ROUNDING(ROUNDING)
      ) to_output (
          .clk(clk), .enable(busy), .x(mean), .y({unused_sign, outputs[i]}),
          .clipped(unused_clipped)
      );

      always @(posedge clk) begin
        if (step[SAMPLE]) sample <= (i == 0) ? width : middle;
        if (step[ERROR]) error <= {sample, {GUARD_BITS{1'b0}}} - mean;
        if (step[COMPARE]) jump <= (error > ONE_BIN) || (error < -ONE_BIN);
        if (step[LEAK] && update) mean <= mean + leak;
        if (rst || (step[LEAK] && forget)) mean <= 0;
      end
    end
  endgenerate

  always @(posedge clk) begin
    step <= {step[LAST_CYCLE-1:1], start};
    if (step[SUM]) begin
      span <= (ALL_POINTS - ONE_POINT) - ({2'b00, lower} + {2'b00, upper});
      offset <= {2'b00, lower} - {2'b00, upper};
    end
    if (step[GAIN]) begin
      gain_shift <= again ? 0 : rounds_size[2:0];
      if (forget || (update && again)) rounds <= 0;
    end
    if (step[LEAK] && update && full && !(&rounds)) rounds <= rounds + 1'b1;
    if (rst) begin
      step <= 0;
      rounds <= 0;
    end
  end
endmodule

`default_nettype wire
