// floor(x / DIVISOR) by long division. It is ready DFX_DIVIDE_LATENCY(WIDTH) cycles after `start`,
// and holds.
`timescale 1ns / 1ps
`default_nettype none

module dfx_divide #(
    parameter WIDTH = 8,  // of x and of the quotient
    parameter DIVISOR = 3  // at least 1
) (
    input wire clk,
    input wire start,
    input wire step,  // high for the WIDTH cycles after `start`, and then low
    input wire [WIDTH-1:0] x,
    output reg [WIDTH-1:0] quotient
);
  localparam BITS = $clog2(DIVISOR + 1);

  reg [BITS-1:0] rest;
  wire [BITS:0] partial = {rest, quotient[WIDTH-1]};
  wire digit = partial >= DIVISOR[BITS:0];

  always @(posedge clk)
    if (start) begin
      rest <= 0;
      quotient <= x;
    end else if (step) begin
      rest <= digit ? (partial[BITS-1:0] - DIVISOR[BITS-1:0]) : partial[BITS-1:0];
      quotient <= {quotient[WIDTH-2:0], digit};
    end
endmodule

`default_nettype wire
