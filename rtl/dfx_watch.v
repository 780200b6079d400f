// Whether a row of powers follows from the one before. Rows of noise alone are unlike each other,
// which uses up a credit. A step in gain moves the amplitude much faster than fading does.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_watch #(
    parameter PILOTS = 8,  // in a symbol
    parameter TOTAL_BITS = 10  // of a sum over the pilots
) (
    input wire clk,
    input wire rst,
    input wire start,
    // These stand still from `start` to `judged`.
    input wire spoilt,
    input wire silent,
    input wire [TOTAL_BITS-1:0] total,  // of the row's powers
    input wire [TOTAL_BITS-1:0] change,  // from the last row, in all of them together
    output wire judged,  // after the root's latency and DFX_WATCH_LATENCY
    // With `judged`
    output reg stepped,
    output wire squelched
);
  localparam ROOT_BITS = (TOTAL_BITS + 1) / 2;
  localparam MEAN_SHIFT = `DFX_PACE_MEAN_SHIFT;
  localparam MEAN_BITS = ROOT_BITS + MEAN_SHIFT;
  localparam CREDIT_BITS = $clog2(`DFX_MOST_CREDIT + 1);
  localparam [2:0] NO_ROW = `DFX_LONGEST_GAP + 1;
  localparam [CREDIT_BITS-1:0] MOST_CREDIT = `DFX_MOST_CREDIT, PENALTY = `DFX_PENALTY;
  localparam LEAST_TOTAL = PILOTS << `DFX_LEAST_POWER_SHIFT;

  // The cycle, from `start`, of each step
  localparam MOVE = `DFX_ROOT_LATENCY(ROOT_BITS);
  localparam PACE = MOVE + 1, COMPARE = MOVE + 2, ERROR = MOVE + 3, LEAK = MOVE + 4;
  localparam LEARN = MOVE + `DFX_WATCH_LATENCY - 1;

  reg [LEARN:1] step;  // one-hot
  reg [2:0] missing;
  reg [CREDIT_BITS-1:0] credit;
  reg [MEAN_SHIFT-1:0] learned;
  reg [TOTAL_BITS-1:0] last_total;
  reg [TOTAL_BITS:0] both;
  reg [TOTAL_BITS+3:0] seven_both;
  reg [ROOT_BITS-1:0] last_amplitude, move, least, pace;
  reg [MEAN_BITS+1:0] three_means;
  reg signed [MEAN_BITS:0] mean_pace, error, leak;
  reg alike;
  wire [ROOT_BITS-1:0] amplitude;
  wire [6:0] gain_shift;

  wire is_row = !spoilt && !silent;
  wire compared = is_row && (missing != NO_ROW);
  wire rose = amplitude > last_amplitude;
  wire [TOTAL_BITS-1:0] most_change = seven_both[TOTAL_BITS+3:4];  // 7/16 of both rows
  wire [ROOT_BITS+2:0] usual = three_means[MEAN_BITS+1:MEAN_SHIFT-1];  // 6 mean paces
  wire unused_low = &{seven_both, three_means, gain_shift};

  assign judged = step[LEARN];
  assign squelched = is_row && (credit == 0);

  // Every sum below is as wide as its result.
  /* verilator lint_off WIDTHEXPAND */
  wire [2*ROOT_BITS-1:0] padded_total = total;

  dfx_root #(.BITS(ROOT_BITS)) to_amplitude (
      .clk(clk), .start(start), .step(|step[ROOT_BITS:1]), .x(padded_total), .root(amplitude)
  );
  dfx_bit_length #(.WIDTH(MEAN_SHIFT)) find (.x(learned), .length(gain_shift));

  always @(posedge clk) begin
    step <= {step[LEARN-1:1], start};
    if (step[MOVE]) begin
      both <= total + last_total;
      move <= rose ? (amplitude - last_amplitude) : (last_amplitude - amplitude);
      least <= (rose ? amplitude : last_amplitude) >> `DFX_LEAST_MOVE_SHIFT;
    end
    if (step[PACE]) begin
      seven_both <= {both, 3'b000} - both;
      three_means <= {mean_pace[MEAN_BITS-1:0], 1'b0} + mean_pace[MEAN_BITS-1:0];
      pace <= missing[1] ? (move >> 2) : missing[0] ? (move >> 1) : move;
    end
    if (step[COMPARE]) begin
      alike <= (change < most_change) && (total >= LEAST_TOTAL);
      stepped <= compared && (move > least) && (pace > usual);
    end

    // A step counts only as the least move that could be one, or frequent steps would become usual.
    if (step[ERROR]) error <= {stepped ? least : pace, {MEAN_SHIFT{1'b0}}} - mean_pace;
    if (step[LEAK]) leak <= error >>> gain_shift[2:0];
    if (step[LEAK] && compared) begin
      if (!alike) credit <= (credit > PENALTY) ? (credit - PENALTY) : 0;
      else if (credit != MOST_CREDIT) credit <= credit + 1'b1;
    end
    if (step[LEARN]) begin
      if (compared) begin
        mean_pace <= mean_pace + leak;
        if (!learned[MEAN_SHIFT-1]) learned <= learned + 1'b1;
      end
      if (is_row) begin
        last_total <= total;
        last_amplitude <= amplitude;
      end
      if (spoilt) missing <= NO_ROW;
      else if (!silent) missing <= 0;
      else if (missing != NO_ROW) missing <= missing + 1'b1;
    end

    if (rst) begin
      step <= 0;
      missing <= NO_ROW;
      credit <= `DFX_FIRST_CREDIT;
      learned <= 0;
      mean_pace <= 0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
