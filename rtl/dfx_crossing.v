// How far before a point the amplitude rises through that of a level, on a straight line from the
// point before. The inputs are powers, with below <= level < above, and need only hold at `start`.
// `fraction` is ready when `busy` falls, DFX_CROSSING_LATENCY cycles after `start`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_crossing #(
    parameter WIDTH = 8  // of a power
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [WIDTH-1:0] below,
    input wire [WIDTH-1:0] level,
    input wire [WIDTH-1:0] above,
    output wire busy,
    output wire [`DFX_PLACE_FRAC-1:0] fraction
);
  localparam ROOT_BITS = (WIDTH + 1) / 2;
  localparam PAD = 2 * ROOT_BITS - WIDTH;

  // The cycle, from `start`, of each step
  localparam SUBTRACT = `DFX_ROOT_LATENCY(ROOT_BITS);
  localparam DIVIDE = SUBTRACT + 1;
  localparam TIMER_BITS = $clog2(DIVIDE + 1);

  reg [TIMER_BITS-1:0] timer;
  reg [ROOT_BITS-1:0] over;
  reg [ROOT_BITS:0] rise;  // one more than it is, so that it is never 0 and exceeds `over`
  wire [ROOT_BITS-1:0] root_below, root_level, root_above, unused_whole;
  wire dividing;

  wire timing = timer != 0;
  wire step = timing && (timer < SUBTRACT[TIMER_BITS-1:0]);
  wire divide = timer == DIVIDE[TIMER_BITS-1:0];
  assign busy = timing || dividing;

  dfx_root #(.BITS(ROOT_BITS))
      of_below (.clk(clk), .start(start), .step(step), .x({{PAD{1'b0}}, below}), .root(root_below)),
      of_level (.clk(clk), .start(start), .step(step), .x({{PAD{1'b0}}, level}), .root(root_level)),
      of_above (.clk(clk), .start(start), .step(step), .x({{PAD{1'b0}}, above}), .root(root_above));
  dfx_quotient #(
      .WIDTH(ROOT_BITS + `DFX_PLACE_FRAC), .DIVISOR_BITS(ROOT_BITS + 1)
  ) share (
      .clk(clk), .start(divide), .x({over, {`DFX_PLACE_FRAC{1'b0}}}), .divisor(rise),
      .busy(dividing), .quotient({unused_whole, fraction})
  );

  always @(posedge clk) begin
    if (timer == SUBTRACT[TIMER_BITS-1:0]) begin
      over <= root_above - root_level;
      rise <= {1'b0, root_above - root_below} + 1'b1;
    end
    if (rst || divide) timer <= 0;
    else if (start || timing) timer <= timer + 1'b1;
  end
endmodule

`default_nettype wire
