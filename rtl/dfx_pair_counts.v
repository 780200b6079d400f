// Counts each lag's pairs, and so sets the gain of its means. Pair number k has a gain of 1 / k,
// rounded up to a power of two, until that is the usual gain. So every mean is a true mean however
// often its lag occurs. A lag that has long had no pair starts again.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_pair_counts #(
    parameter LAG_COUNT = 1,  // lags that `refined` measures
    parameter MEAN_SHIFT = 6  // the usual gain is 2**-MEAN_SHIFT
) (
    input wire clk,
    input wire rst,
    input wire [LAG_COUNT-1:0] paired,  // in the present symbol
    input wire count,  // its means have been updated
    input wire [`DFX_LAG_INDEX_BITS-1:0] lag_index,  // from 1; the energies at 0 go with 1
    output reg [3:0] gain_shift,  // a cycle later
    output wire [LAG_COUNT-1:0] enough  // pairs for a lag to be used
);
  localparam BITS = MEAN_SHIFT + 1;
  localparam WAIT_BITS = $clog2(`DFX_STALE_ROWS);
  localparam LAST_WAIT = `DFX_STALE_ROWS - 1;
  localparam [BITS-1:0] LEAST_PAIRS = `DFX_LEAST_PAIRS;

  wire [LAG_COUNT*BITS-1:0] next_pairs;

  genvar i;
  generate
    for (i = 0; i < LAG_COUNT; i = i + 1) begin : each_lag
      reg [BITS-1:0] next_pair;  // its number, up to 2**MEAN_SHIFT
      reg [WAIT_BITS-1:0] waited;  // rows since the last
      assign next_pairs[i*BITS+:BITS] = next_pair;
      assign enough[i] = next_pair > LEAST_PAIRS;

      always @(posedge clk)
        if (rst) begin
          next_pair <= 1;
          waited <= 0;
        end else if (count) begin
          if (paired[i]) begin
            if (!next_pair[MEAN_SHIFT]) next_pair <= next_pair + 1'b1;
            waited <= 0;
          end else if (waited == LAST_WAIT[WAIT_BITS-1:0]) begin
            next_pair <= 1;
          end else begin
            waited <= waited + 1'b1;
          end
        end
    end
  endgenerate

  wire [(LAG_COUNT+1)*BITS-1:0] by_index = {next_pairs, next_pairs[BITS-1:0]};
  wire [BITS-1:0] number = by_index[lag_index*BITS+:BITS];
  wire [6:0] octave;
  wire unused_bits = &{octave[6:4], number[0]};

  dfx_bit_length #(.WIDTH(MEAN_SHIFT)) find (.x(number[BITS-1:1]), .length(octave));
  always @(posedge clk) gain_shift <= octave[3:0];
endmodule

`default_nettype wire
