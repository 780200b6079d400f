// A signed times an unsigned word by shift and add, for the slow blocks behind the tracker.
// `product` is ready DFX_MULTIPLY_LATENCY(B_BITS) cycles after `start`; `a` must stay still until
// then.
`timescale 1ns / 1ps
`default_nettype none

module dfx_multiply #(
    parameter A_BITS = 8,  // of a, which is signed
    parameter B_BITS = 4  // of b, which is not
) (
    input wire clk,
    input wire start,
    input wire [A_BITS-1:0] a,
    input wire [B_BITS-1:0] b,
    output reg [A_BITS+B_BITS-1:0] product
);
  reg [B_BITS-1:0] digits;
  reg [B_BITS-1:0] remaining;  // a one for each digit still to come

  always @(posedge clk)
    if (start) begin
      product <= 0;
      digits <= b;
      remaining <= {B_BITS{1'b1}};
    end else if (remaining[0]) begin
      product <= (product << 1) + (digits[B_BITS-1] ? {{B_BITS{a[A_BITS-1]}}, a} : 0);
      digits <= digits << 1;
      remaining <= remaining >> 1;
    end
endmodule

`default_nettype wire
