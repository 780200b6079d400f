// The number of bits up to the leading one of x; 0 for 0. Combinational.
`timescale 1ns / 1ps
`default_nettype none

module dfx_bit_length #(
    parameter WIDTH = 8  // of x, at most 120
) (
    input wire [WIDTH-1:0] x,
    output reg [6:0] length
);
  // The leading byte and the length inside each byte are found side by side, which keeps the
  // logic much shallower than one chain over all bits.
  localparam BYTES = WIDTH / 8 + 1;

  wire [8*BYTES-1:0] bits = {{(8 * BYTES - WIDTH - 1) {1'b0}}, x, 1'b1};

  function [2:0] leading_one(input [7:1] b);
    leading_one = (|b[7:4]) ? {1'b1, |b[7:6], b[7] || (!b[6] && b[5])}
                            : {1'b0, |b[3:2], b[3] || (!b[2] && b[1])};
  endfunction

  integer i;
  always @* begin
    length = 7'd0;
    for (i = 0; i < BYTES; i = i + 1)
      if (|bits[8*i+:8]) length = {i[3:0], leading_one(bits[8*i+1+:7])};
  end
endmodule

`default_nettype wire
