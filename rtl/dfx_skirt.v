// Both edges of the pooled spectrum. SURVEY scans it once for the sums over its occupied points.
// Then for the lower end, and again for the upper:
//
//   ANCHOR  scan for the anchor and the top; see dfx_anchor
//   RISE    scan for where the skirt at the anchor rises through `low`, and then through `high`
//   OUTER   interpolate the first of those
//   INNER   and the second
//   PLACE   follow the line through them down to zero, and go back by the taper's half width
//
// A place counts points from its own end, with DFX_PLACE_FRAC fraction bits. Every step takes the
// same time whatever the spectrum, and the results mean nothing unless `found`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_skirt #(
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter POOLED_BITS = 16,  // of a point of `pooled`, and of their sum
    parameter PLAIN_BITS = 16,  // of a point of `plain`
    parameter GUARD = 0,  // 1 to keep a faint cluster; see dfx_anchor
    parameter ENVELOPE = 0  // 1 for the softer skirts of a band of powers
) (
    input wire clk,
    input wire rst,
    input wire start,
    output wire busy,
    // From dfx_pool, which must keep showing while this is busy
    input wire [$clog2(WINDOW):0] length,
    input wire [POOLED_BITS-1:0] peak,
    input wire [POOLED_BITS-1:0] floor,
    output reg scan,
    output reg downward,
    input wire valid,
    input wire [POOLED_BITS-1:0] pooled,
    input wire [PLAIN_BITS-1:0] plain,
    output reg [PLAIN_BITS+$clog2(WINDOW):0] band_power,  // the sum of `plain` where it is occupied
    output reg [POOLED_BITS-1:0] band_energy,  // and that of what `pooled` has above the threshold
    output reg found,  // both edges stand out of the noise
    output reg reaches,  // a skirt starts in the noise reference
    output reg [`DFX_PLACE_BITS(WINDOW)-1:0] lower,
    output reg [`DFX_PLACE_BITS(WINDOW)-1:0] upper
);
  localparam POINT_BITS = $clog2(WINDOW) + 1;
  localparam PLACE_BITS = `DFX_PLACE_BITS(WINDOW);
  localparam POWER_BITS = PLAIN_BITS + POINT_BITS;
  localparam [POINT_BITS-1:0] REFERENCE_POINTS = 1 << (POINT_BITS - `DFX_REFERENCE_SHIFT);
  localparam [PLACE_BITS-1:0] ALL_POINTS = 1 << (PLACE_BITS - 1);

  // A scan and PLACE each last until the timer reads one of these.
  localparam SCAN_END = `DFX_SCAN_LATENCY + (2 * WINDOW - 1) + `DFX_ANCHOR_LATENCY;
  localparam PLACE_END = `DFX_PLACE_LATENCY;
  localparam TIMER_BITS = $clog2(SCAN_END + 1);

  localparam [2:0] IDLE = 0, THRESHOLD = 1, SURVEY = 2, ANCHOR = 3, RISE = 4, OUTER = 5, INNER = 6;
  localparam [2:0] PLACE = 7;

  function [POOLED_BITS-1:0] larger(input [POOLED_BITS-1:0] a, input [POOLED_BITS-1:0] b);
    larger = (a > b) ? a : b;
  endfunction

  function [POOLED_BITS-1:0] smaller(input [POOLED_BITS-1:0] a, input [POOLED_BITS-1:0] b);
    smaller = (a < b) ? a : b;
  endfunction

  reg [2:0] state;
  reg [TIMER_BITS-1:0] timer;
  reg interpolate;
  reg [POOLED_BITS-1:0] threshold;
  wire [PLACE_BITS-1:0] bin;  // the window's resolution, as a place
  wire [POOLED_BITS-1:0] energy, top;
  wire [POWER_BITS-1:0] power;
  wire [POINT_BITS-1:0] anchor;
  wire unused_busy, crossing;

  assign busy = state != IDLE;
  wire anchoring = (state == SURVEY) || (state == ANCHOR);
  wire scan_done = timer == SCAN_END[TIMER_BITS-1:0];
  wire crossed = !interpolate && !crossing;

  // SURVEY needs no `bin`, and takes longer than this division.
  dfx_quotient #(
      .WIDTH(PLACE_BITS), .DIVISOR_BITS(POINT_BITS)
  ) resolution (
      .clk(clk), .start(start), .x(ALL_POINTS), .divisor(length), .busy(unused_busy), .quotient(bin)
  );
  dfx_anchor #(
      .POINT_BITS(POINT_BITS), .POOLED_BITS(POOLED_BITS), .PLAIN_BITS(PLAIN_BITS), .GUARD(GUARD)
  ) find (
      .clk(clk), .start(scan && anchoring), .enable(anchoring), .threshold(threshold),
      .trimmed_energy(band_energy >> `DFX_TRIM_SHIFT), .spur_power(band_power >> `DFX_SPUR_SHIFT),
      .cluster_energy(band_energy >> `DFX_CLUSTER_SHIFT),
      .reach(bin[`DFX_PLACE_FRAC-1+:POINT_BITS]),  // two bins
      .valid(valid), .pooled(pooled), .plain(plain), .energy(energy), .power(power),
      .anchor(anchor), .top(top)
  );

  // RISE. The levels settle before its first point comes, and a suffix counts cycles from a point.
  reg [POOLED_BITS-1:0] shallow, clear, low;
  reg deep, stands;
  reg valid_1, over_low_1, over_high_1, was_over_low, past_anchor, settled, steep_found;
  reg [POINT_BITS-1:0] point_1, first, steep;
  reg [POOLED_BITS-1:0] pooled_1, previous, before_first, at_first, before_steep, at_steep;

  wire [POOLED_BITS-1:0] high = low << `DFX_HIGH_SHIFT;
  wire rises = over_low_1 && !was_over_low && !settled;
  wire at_anchor = past_anchor || (point_1 == anchor);

  always @(posedge clk)
    if (state == RISE) begin
      shallow <= smaller(top >> `DFX_SHALLOW_SHIFT, floor << `DFX_CLEAR_SHIFT);
      clear <= larger(shallow, floor << `DFX_LEAST_CLEAR_SHIFT);
      low <= larger(top >> `DFX_DEEP_SHIFT, clear);
      deep <= (top >> `DFX_DEEP_SHIFT) > clear;
      stands <= top > high;

      valid_1 <= valid;
      pooled_1 <= pooled;
      over_low_1 <= pooled > low;
      over_high_1 <= pooled > high;

      if (scan) begin
        point_1 <= 0;
        previous <= 0;
        was_over_low <= 1'b0;
        past_anchor <= 1'b0;
        settled <= 1'b0;
      end else if (valid_1) begin
        point_1 <= point_1 + 1'b1;
        previous <= pooled_1;
        was_over_low <= over_low_1;
        past_anchor <= at_anchor;
        if (at_anchor && over_low_1) settled <= 1'b1;
        if (rises) begin
          first <= point_1;
          before_first <= previous;
          at_first <= pooled_1;
        end
        if (rises || !steep_found) begin
          steep <= point_1;
          before_steep <= previous;
          at_steep <= pooled_1;
          steep_found <= over_high_1;
        end
      end
    end

  wire [`DFX_PLACE_FRAC-1:0] fraction;
  wire is_outer = state == OUTER;
  wire [PLACE_BITS-1:0] whole = {1'b0, is_outer ? first : steep, {`DFX_PLACE_FRAC{1'b0}}};
  wire [PLACE_BITS-1:0] crossing_place = whole - {{(POINT_BITS + 1) {1'b0}}, fraction};

  dfx_crossing #(
      .WIDTH(POOLED_BITS)
  ) between (
      .clk(clk), .rst(rst), .start(interpolate), .below(is_outer ? before_first : before_steep),
      .level(is_outer ? low : high), .above(is_outer ? at_first : at_steep), .busy(crossing),
      .fraction(fraction)
  );

  // PLACE. The amplitude halves from `inner` to `outer`, so a straight skirt ends as far again.
  // The run counts as at most 3/4 of a bin, or 3/2 for powers. An edge is 25/16 or 24/16 inside the
  // foot.
  reg [PLACE_BITS-1:0] outer, inner, whole_run, run, foot, place, three_bins, sixteenths;
  wire [PLACE_BITS-1:0] longest_run = three_bins >> ((ENVELOPE != 0) ? 1 : 2);

  always @(posedge clk)
    if (state == PLACE) begin
      whole_run <= inner - outer;
      three_bins <= (bin << 1) + bin;
      run <= (whole_run < longest_run) ? whole_run : longest_run;
      sixteenths <= (three_bins << 3) + (deep ? bin : 0);
      foot <= inner - (run << 1);
      place <= foot + (sixteenths >> 4);
    end

  task enter(input [2:0] next);
    begin
      state <= next;
      timer <= 0;
      scan <= (next == SURVEY) || (next == ANCHOR) || (next == RISE);
      interpolate <= (next == OUTER) || (next == INNER);
    end
  endtask

  always @(posedge clk) begin
    scan <= 1'b0;
    interpolate <= 1'b0;
    if (busy) timer <= timer + 1'b1;

    if (rst) enter(IDLE);
    else
      case (state)
        IDLE: if (start) enter(THRESHOLD);
        THRESHOLD: begin
          threshold <= larger(floor << `DFX_OCCUPIED_SHIFT, peak >> `DFX_SIDE_LOBE_SHIFT);
          band_power <= 0;
          downward <= 1'b0;
          found <= 1'b1;
          reaches <= 1'b0;
          enter(SURVEY);
        end
        SURVEY:
          if (scan_done) begin
            band_energy <= energy;
            band_power <= power;
            enter(ANCHOR);
          end
        ANCHOR: if (scan_done) enter(RISE);
        RISE: if (scan_done) enter(OUTER);
        OUTER:
          if (crossed) begin
            outer <= crossing_place;
            enter(INNER);
          end
        INNER:
          if (crossed) begin
            inner <= crossing_place;
            enter(PLACE);
          end
        default:  // PLACE
          if (timer == PLACE_END[TIMER_BITS-1:0]) begin
            if (!stands) found <= 1'b0;
            if (first <= REFERENCE_POINTS) reaches <= 1'b1;
            if (downward) upper <= place;
            else lower <= place;
            downward <= 1'b1;
            enter(downward ? IDLE : ANCHOR);
          end
      endcase
  end
endmodule

`default_nettype wire
