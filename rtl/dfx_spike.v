// One span of dfx_jumps. A level is the size of the change between two sums of rows. Fading moves it
// smoothly, so a level that rises far above those a span before and after it is a jump.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_spike #(
    parameter PILOTS = 8,  // in a symbol
    parameter SPAN = 1,  // rows in a sum: a power of two
    parameter WIDTH = 8  // of each part of a sum's word
) (
    input wire clk,
    input wire rst,
    input wire start,  // of a row
    input wire valid,
    input wire [2*WIDTH-1:0] newest,
    input wire [2*WIDTH-1:0] earlier,
    input wire judge,  // at least DFX_LEVEL_LATENCY cycles after the row's last word
    input wire counts,  // with `judge`; or else the run of rows starts again after this one
    output reg found,  // from DFX_SPIKE_LATENCY cycles after `judge`
    input wire again  // after that, to start the run again all the same
);
  localparam LEVEL_BITS = WIDTH + $clog2(PILOTS) + 2;
  localparam RISE_BITS = LEVEL_BITS + 1;
  localparam MEAN_SHIFT = `DFX_RISE_MEAN_SHIFT;
  localparam MEAN_BITS = RISE_BITS + MEAN_SHIFT;
  localparam RUN_BITS = $clog2(4 * SPAN) + 1;
  localparam LEAST_LEVEL = 2 * PILOTS * SPAN;  // so that a few flickering LSBs are no jump
  localparam [MEAN_SHIFT-1:0] SETTLED = `DFX_SETTLED;

  // The cycle, from `judge`, of each step
  localparam SIDES = 1, EXCESS = 2, RISE = 3, COMPARE = `DFX_SPIKE_LATENCY - 1;
  localparam ERROR = COMPARE + 1, LEAK = ERROR + 1, LEARN = LEAK + 1;

  function [WIDTH-1:0] magnitude(input [WIDTH:0] x);
    magnitude = x[WIDTH-1:0] ^ {WIDTH{x[WIDTH]}};
  endfunction

  wire signed [WIDTH-1:0] new_re, new_im, old_re, old_im;
  assign {new_im, new_re} = newest;
  assign {old_im, old_re} = earlier;

  reg [`DFX_LEVEL_LATENCY-1:1] valids;
  reg signed [WIDTH:0] change_re, change_im;
  reg [WIDTH:0] size;
  reg [LEVEL_BITS-1:0] level;

  reg [LEARN:1] step;  // one-hot
  reg [(2*SPAN+1)*LEVEL_BITS-1:0] levels;  // the newest is lowest
  reg [RUN_BITS-1:0] run;
  reg [MEAN_SHIFT-1:0] learned;
  reg judging;
  reg [RISE_BITS-1:0] sides, rise;
  reg [RISE_BITS:0] excess;
  reg [RISE_BITS+1:0] three_sides;
  reg [MEAN_BITS+2:0] seven_means;
  reg signed [MEAN_BITS:0] mean_rise, error, leak;
  wire [6:0] gain_shift;

  wire whole_run = run[RUN_BITS-1];
  wire [RISE_BITS-1:0] least = {1'b0, three_sides[RISE_BITS+1:3]};  // 3/8 of the sides
  wire [RISE_BITS+3:0] usual = seven_means[MEAN_BITS+2:MEAN_SHIFT-1];  // 14 mean rises
  wire unused_low = &{three_sides, seven_means, gain_shift};

  dfx_bit_length #(.WIDTH(MEAN_SHIFT)) find (.x(learned), .length(gain_shift));

  // Every sum below is as wide as its result.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    valids <= {valids[1], valid};
    if (valid) begin
      change_re <= new_re - old_re;
      change_im <= new_im - old_im;
    end
    if (valids[1]) size <= magnitude(change_re) + magnitude(change_im);
    if (start) level <= LEAST_LEVEL[LEVEL_BITS-1:0];
    else if (valids[2]) level <= level + size;

    step <= {step[LEARN-1:1], judge};
    if (judge) begin
      levels <= {levels[2*SPAN*LEVEL_BITS-1:0], level};
      run <= !counts ? 0 : whole_run ? run : (run + 1'b1);
    end
    if (step[SIDES]) begin
      sides <= levels[0+:LEVEL_BITS] + levels[2*SPAN*LEVEL_BITS+:LEVEL_BITS];
      judging <= whole_run;
    end
    if (step[EXCESS]) begin
      excess <= {levels[SPAN*LEVEL_BITS+:LEVEL_BITS], 1'b0} - sides;
      three_sides <= {sides, 1'b0} + sides;
      seven_means <= {mean_rise[MEAN_BITS-1:0], 3'b000} - mean_rise[MEAN_BITS-1:0];
    end
    if (step[RISE]) rise <= excess[RISE_BITS] ? 0 : excess[RISE_BITS-1:0];
    if (step[COMPARE]) found <= judging && (learned >= SETTLED) && (rise > least) && (rise > usual);
    if (again) run <= 0;

    // A jump counts only as the least rise that could be one, or frequent jumps would become usual.
    if (step[ERROR]) error <= {found ? least : rise, {MEAN_SHIFT{1'b0}}} - mean_rise;
    if (step[LEAK]) leak <= error >>> gain_shift[2:0];
    if (step[LEARN] && judging) begin
      mean_rise <= mean_rise + leak;
      if (!learned[MEAN_SHIFT-1]) learned <= learned + 1'b1;
    end

    if (rst) begin
      step <= 0;
      learned <= 0;
      mean_rise <= 0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
