// Clamp a two's complement x to a signed or unsigned word. Combinational.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_saturate #(
    parameter WIDTH = 8,  // of x
    parameter WORD = 4,  // of y; it may be the wider one
    parameter SIGNED = 1  // whether y is
) (
    input wire [WIDTH-1:0] x,
    output wire [WORD-1:0] y,
    output wire clipped
);
  localparam W = `DFX_MAX(WIDTH, WORD + 1);
  localparam TOP = WORD - SIGNED;  // the first bit that must equal the sign

  wire negative = x[WIDTH-1];
  wire [W-1:0] wide = {{(W - WIDTH) {negative}}, x};

  assign clipped = wide[W-1:TOP] != {(W - TOP) {(SIGNED != 0) && negative}};
  assign y = clipped ? {{SIGNED{negative}}, {TOP{!negative}}} : wide[WORD-1:0];
endmodule

`default_nettype wire
