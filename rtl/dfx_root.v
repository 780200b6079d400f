// floor(sqrt(x)) by the long-hand method. It is ready DFX_ROOT_LATENCY(BITS) cycles after `start`,
// and holds.
`timescale 1ns / 1ps
`default_nettype none

module dfx_root #(
    parameter BITS = 4  // of the root; x has twice as many
) (
    input wire clk,
    input wire start,
    input wire step,  // high for the BITS cycles after `start`, and then low
    input wire [2*BITS-1:0] x,
    output reg [BITS-1:0] root
);
  reg [2*BITS-1:0] pairs;  // of digits that are still to come
  reg [BITS-1:0] rest;  // only the last can need another bit, and it is not used

  wire [BITS+1:0] partial = {rest, pairs[2*BITS-1-:2]};
  wire [BITS+1:0] trial = {root, 2'b01};
  wire digit = partial >= trial;

  always @(posedge clk)
    if (start) begin
      pairs <= x;
      rest <= 0;
      root <= 0;
    end else if (step) begin
      pairs <= pairs << 2;
      rest <= digit ? (partial[BITS-1:0] - trial[BITS-1:0]) : partial[BITS-1:0];
      root <= {root[BITS-2:0], digit};
    end
endmodule

`default_nettype wire
