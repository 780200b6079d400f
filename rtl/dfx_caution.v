// What dfx_edges asks of a band behind the guard, besides its usual rules.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_caution #(
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
    parameter LEVEL_BITS = 19,  // of a level
    parameter POOLED_BITS = 16  // of a point of `pooled`, and of their sum
) (
    input wire clk,
    input wire rst,
    input wire settling,  // during the search, and until `judging`
    input wire judging,  // once for each symbol, when its flags are known
    input wire [`DFX_FLAG_BITS-1:0] flags,
    // From dfx_pool
    input wire [`DFX_COLUMN_BITS-1:0] column,
    input wire [$clog2(WINDOW):0] length,
    input wire [LEVEL_BITS+`DFX_COLUMN_BITS:0] signal,
    input wire [LEVEL_BITS-1:0] least_noise,
    input wire [POOLED_BITS-1:0] peak,
    // From dfx_skirt
    input wire [POOLED_BITS-1:0] band_energy,
    input wire [`DFX_PLACE_BITS(WINDOW)-1:0] lower,
    input wire [`DFX_PLACE_BITS(WINDOW)-1:0] upper,
    output wire coloured,  // its bridges have moved the noise towards the middle of the band
    // With `judging`
    output reg too_noisy,
    output reg beyond_gaps,  // an edge turns by more than half a cycle across a gap
    output wire clipped,  // some signal of the core, in this update
    output wire spoilt  // or in any of this round
);
  localparam PLACE_BITS = `DFX_PLACE_BITS(WINDOW);
  localparam SIGNAL_BITS = LEVEL_BITS + `DFX_COLUMN_BITS;
  localparam LEAST_BITS = LEVEL_BITS + `DFX_TRUST_SHIFT + 1;
  localparam MIDDLE = WINDOW << `DFX_PLACE_FRAC;

  // The place of an edge that turns by half a cycle in so many symbols
  function integer nearest_place(input integer steps);
    nearest_place = `DFX_MAX(MIDDLE - MIDDLE * DECIMATION / steps, 0);
  endfunction
  localparam NEAREST_1 = nearest_place(2), NEAREST_2 = nearest_place(3);
  localparam NEAREST_3 = nearest_place(4);

  reg [`DFX_GAP_BITS-1:0] gap;  // the longest in the window, as of the last update
  reg clipped_before, updates, first_mode, line;
  reg [PLACE_BITS-1:0] nearest;
  reg [LEAST_BITS-1:0] least_signal;
  wire unused_flags = &flags;

  assign coloured = gap >= `DFX_COLOURING_GAP;
  assign clipped = updates && flags[`DFX_SATURATED];
  assign spoilt = clipped || (clipped_before && !first_mode);

  always @(posedge clk) begin
    if (settling) begin
      updates <= length != 0;
      first_mode <= column == 0;
      // Beside a lone line, the noise may hide the rest of the band.
      line <= {{`DFX_LINE_SHIFT{1'b0}}, band_energy} < {peak, {`DFX_LINE_SHIFT{1'b0}}};
      least_signal <= {{(`DFX_TRUST_SHIFT + 1) {1'b0}}, least_noise}
                   << (line ? (`DFX_TRUST_SHIFT + 1) : `DFX_TRUST_SHIFT);
      too_noisy <= signal[SIGNAL_BITS] || (signal <= least_signal);
      case (gap)
        0: nearest <= 0;
        1: nearest <= NEAREST_1[PLACE_BITS-1:0];
        2: nearest <= NEAREST_2[PLACE_BITS-1:0];
        default: nearest <= NEAREST_3[PLACE_BITS-1:0];
      endcase
      beyond_gaps <= (lower < nearest) || (upper < nearest);
    end
    if (judging && updates) begin
      gap <= flags[`DFX_GAP_LSB+:`DFX_GAP_BITS];
      clipped_before <= spoilt;
    end
    if (rst) gap <= 0;
  end
endmodule

`default_nettype wire
