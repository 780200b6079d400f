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

  assign clipped = !(&((negative ? x : ~x) | {{(WIDTH - WORD + 1) {1'b0}}, largest}));
  assign y = !clipped ? x[WORD-1:0] : negative ? {1'b1, ~largest} : {1'b0, largest};
endmodule

`default_nettype wire
