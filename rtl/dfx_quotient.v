// floor(x / divisor) by long division, for a divisor that is no constant. It is ready when `busy`
// falls, DFX_DIVIDE_LATENCY(WIDTH) cycles after `start`. `divisor` must stay still until then.
`timescale 1ns / 1ps
`default_nettype none

module dfx_quotient #(
    parameter WIDTH = 8,  // of x and of the quotient
    parameter DIVISOR_BITS = 4  // of the divisor
) (
    input wire clk,
    input wire start,
    input wire [WIDTH-1:0] x,
    input wire [DIVISOR_BITS-1:0] divisor,
    output wire busy,  // it means nothing before the first `start`
    output reg [WIDTH-1:0] quotient
);
  reg [WIDTH-1:0] remaining;  // a one for each digit still to come
  reg [DIVISOR_BITS-1:0] rest;

  wire [DIVISOR_BITS:0] partial = {rest, quotient[WIDTH-1]};
  wire digit = partial >= {1'b0, divisor};
  assign busy = remaining[0];

  always @(posedge clk)
    if (start) begin
      remaining <= {WIDTH{1'b1}};
      rest <= 0;
      quotient <= x;
    end else if (busy) begin
      remaining <= remaining >> 1;
      rest <= digit ? (partial[DIVISOR_BITS-1:0] - divisor) : partial[DIVISOR_BITS-1:0];
      quotient <= {quotient[WIDTH-2:0], digit};
    end
endmodule

`default_nettype wire
