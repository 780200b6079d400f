// dfx_saturate with a limit that may change in every cycle. Combinational.
`timescale 1ns / 1ps
`default_nettype none

module dfx_clamp #(
    parameter WIDTH = 8,  // of x
    parameter WORD = 4  // of y; at most WIDTH
) (
    input wire [WIDTH-1:0] x,
    input wire [WORD-2:0] largest,  // 2**n - 1; the other limit is -2**n
    output wire [WORD-1:0] y,
    output wire clipped
);
  wire negative = x[WIDTH-1];
  wire [WIDTH-1:0] like_sign = negative ? x : ~x;  // the bits that equal the sign
  wire [WORD-1:0] limit = negative ? {1'b1, ~largest} : {1'b0, largest};

  assign clipped = !(&(like_sign | {{(WIDTH - WORD + 1) {1'b0}}, largest}));
  assign y = clipped ? limit : x[WORD-1:0];
endmodule

`default_nettype wire
