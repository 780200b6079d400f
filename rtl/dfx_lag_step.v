// Whether eta**2 = num / den has fallen too far for the next lag to be on J0's first slope:
// den - num > floor(den * limit / 2**DFX_STEP_FRAC). The answer is there in one cycle only,
// DFX_STEP_LATENCY after `start`; den must stay still until then.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_lag_step #(
    parameter WIDTH = 8  // of num and den
) (
    input wire clk,
    input wire enable,
    input wire start,
    input wire [WIDTH-1:0] num,
    input wire [WIDTH-1:0] den,
    input wire [`DFX_STEP_FRAC-1:0] limit,
    output reg stop
);
  reg [`DFX_STEP_FRAC-1:0] digits;
  reg [WIDTH-1:0] share;
  reg [WIDTH:0] fall;

  // Adding and halving from the lowest digit up drops only what the floor would.
  wire [WIDTH-1:0] halved;
  wire unused_half;
  assign {halved, unused_half} = {1'b0, share} + (digits[0] ? {1'b0, den} : 0);
  wire fall_is_negative = fall[WIDTH];

  always @(posedge clk)
    if (start) begin
      digits <= limit;
      share <= 0;
      fall <= {1'b0, den} - {1'b0, num};
    end else if (enable) begin
      digits <= digits >> 1;
      share <= halved;
      stop <= !fall_is_negative && (fall[WIDTH-1:0] > share);
    end
endmodule

`default_nettype wire
