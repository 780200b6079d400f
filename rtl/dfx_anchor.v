// One scan of the pooled spectrum from its end. It sums what is occupied, and finds the anchor: the
// first point past the spurs and past the trimmed energy. The top is the highest point from there
// to `reach` further. The results are ready DFX_ANCHOR_LATENCY cycles after the last point.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_anchor #(
    parameter POINT_BITS = 7,  // of a point's number
    parameter POOLED_BITS = 16,  // of a point of `pooled`, and of their sum
    parameter PLAIN_BITS = 16,  // of a point of `plain`
    parameter GUARD = 0  // 1 if what is two reaches wide, and has `cluster_energy`, is no spur
) (
    input wire clk,
    input wire start,  // before the scan
    input wire enable,
    // These stand still during the scan. With limits of 0 the sums are over the whole spectrum.
    input wire [POOLED_BITS-1:0] threshold,  // above which a point is occupied
    input wire [POOLED_BITS-1:0] trimmed_energy,
    input wire [POOLED_BITS-1:0] cluster_energy,
    input wire [PLAIN_BITS+POINT_BITS-1:0] spur_power,  // what holds less is a spur
    input wire [POINT_BITS-1:0] reach,  // also the least gap; at least 4
    input wire valid,
    input wire [POOLED_BITS-1:0] pooled,
    input wire [PLAIN_BITS-1:0] plain,
    output reg [POOLED_BITS-1:0] energy,  // above the threshold, since the last spur
    output reg [PLAIN_BITS+POINT_BITS-1:0] power,  // the sum of `plain` over the occupied points
    output reg [POINT_BITS-1:0] anchor,
    output reg [POOLED_BITS-1:0] top  // 0 if there is no anchor
);
  // A suffix counts cycles from the point's arrival.
  reg [3:1] valids;
  reg [POOLED_BITS-1:0] pooled_1, pooled_2, pooled_3, excess_1;
  reg [PLAIN_BITS-1:0] plain_1;
  reg occupied_1, spur_2, spur_3, beyond_3, anchored;
  reg faint;  // it lags `power`, which has stood still for a whole gap when it is needed
  reg [POINT_BITS-1:0] gap_left, reach_left, point_3;

  wire beyond_gap = !occupied_1 && (gap_left == 1) && faint;
  wire spur_1;

  generate
    if (GUARD != 0) begin : guarded
      reg [POINT_BITS:0] width;  // the occupied points since the last spur
      reg cluster;  // it lags as `faint` does
      assign spur_1 = beyond_gap && !cluster;
      always @(posedge clk)
        if (start) width <= 0;
        else if (enable) begin
          cluster <= (width >= {reach, 1'b0}) && (energy > cluster_energy);
          if (valids[1] && occupied_1) width <= width + 1'b1;
          if (valids[1] && spur_1) width <= 0;
        end
    end else begin : unguarded
      assign spur_1 = beyond_gap;
      wire unused_energy = &cluster_energy;
    end
  endgenerate

  always @(posedge clk)
    if (start) begin
      valids <= 0;
      energy <= 0;
      power <= 0;
      gap_left <= reach;
      point_3 <= 0;
      anchored <= 1'b0;
      top <= 0;
    end else if (enable) begin
      valids <= {valids[2:1], valid};
      occupied_1 <= pooled > threshold;
      excess_1 <= pooled - threshold;
      pooled_1 <= pooled;
      plain_1 <= plain;

      faint <= power < spur_power;
      spur_2 <= spur_1;
      pooled_2 <= pooled_1;
      if (valids[1]) begin
        if (occupied_1) begin
          energy <= energy + excess_1;
          power <= power + {{POINT_BITS{1'b0}}, plain_1};
          gap_left <= reach;
        end else if (gap_left != 1) begin
          gap_left <= gap_left - 1'b1;
        end
        if (spur_1) energy <= 0;
      end

      spur_3 <= spur_2;
      beyond_3 <= energy > trimmed_energy;
      pooled_3 <= pooled_2;

      if (valids[3]) begin
        point_3 <= point_3 + 1'b1;
        if (spur_3) begin
          anchored <= 1'b0;
          top <= 0;
        end else if (!anchored) begin
          anchored <= beyond_3;
          anchor <= point_3;
          reach_left <= reach;
          if (beyond_3) top <= pooled_3;
        end else if (reach_left != 0) begin
          reach_left <= reach_left - 1'b1;
          if (pooled_3 > top) top <= pooled_3;
        end
      end
    end
endmodule

`default_nettype wire
