// The scalar side of Gram-Schmidt: the reciprocal root for SCALE, and the row of R that PROJECT
// makes.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_gram_schmidt #(
    parameter PILOTS = 8,  // in a symbol
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter EXPONENT_WORD = 8,  // bits of the exponent of a column of A
    parameter WORK_WORD = 8,  // bits of an element of Gram-Schmidt's working columns
    parameter WORK_FRAC = 5,  // its fraction bits
    parameter PROJ_WORD = 8,  // bits of an element of R above the diagonal
    parameter PROJ_FRAC = 2,  // its fraction bits
    parameter RSQRT_WORD = 7,  // bits of a reciprocal root
    parameter Q_WORD = 8,  // bits of an element of Q
    parameter Q_FRAC = 6,  // its fraction bits
    parameter DIAG_WORD = 12,  // bits of an element of R's diagonal
    parameter DIAG_FRAC = 8,  // its fraction bits
    parameter RSQRT_INDEX_BITS = 1,  // the reciprocal root's table has 2**this rows an octave
    parameter RSQRT_STEP_BITS = 2,  // and 2**this steps a row
    parameter RSQRT_SLOPE_BITS = 4,  // bits of a row's slope
    parameter RSQRT_TABLE = 0,  // the rows, as dfx_table takes them
    parameter X_BITS = 8,  // of the lanes' operand x; narrower words are aligned to its top
    parameter SUM_BITS = 20,  // of a sum of products
    parameter K_BITS = 2  // of the sequencer's j and k
) (
    input wire clk,
    input wire rst,
    input wire [3:0] phase,
    input wire [K_BITS-1:0] j,
    input wire dot_valid,
    input wire [K_BITS-1:0] dot_k,
    input wire [SUM_BITS-1:0] dot_re,
    input wire [SUM_BITS-1:0] dot_im,
    input wire [EXPONENT_WORD-1:0] exponent,
    output wire [RSQRT_WORD-1:0] rsqrt,  // 1 / |work_j| is rsqrt / 2**half_octave
    output wire [5:0] half_octave,
    output reg collapsed,  // work_j is zero
    output wire proj_valid,
    output wire [K_BITS-1:0] proj_k,
    output wire [PROJ_WORD-1:0] proj_re,
    output wire [PROJ_WORD-1:0] proj_im,
    output wire diag_valid,  // `clipped` has covered it by then
    output reg [DIAG_WORD-1:0] diag,
    output reg clipped
);
  localparam Q_UP = X_BITS - Q_WORD;
  localparam WORK_UP = X_BITS - WORK_WORD;
  localparam NORM_BITS = 2 * WORK_WORD + $clog2(PILOTS);
  localparam TOTAL_BITS = Q_WORD + WORK_WORD + $clog2(PILOTS) + 1;

  // The diagonal moves left by at most DIAG_WORD bits: from there on anything but 0 saturates.
  localparam GAP_BITS = 11;
  localparam GAP = Q_FRAC + WORK_FRAC - DIAG_FRAC + DIAG_WORD;  // less the column's exponent
  localparam SHIFT_BITS = $clog2(TOTAL_BITS + DIAG_WORD + 2);

  // The stages of PROJECT, in cycles from `dot_valid`: one above the diagonal, and three on it
  localparam PROJ = `DFX_REQUANTIZE_LATENCY;
  localparam TOTAL = 1;
  localparam ROUNDED = TOTAL + `DFX_ROUND_LATENCY;
  localparam DIAG = `DFX_DIAG_LATENCY;

  wire norming = phase == `DFX_NORM;
  wire projecting = phase == `DFX_PROJECT;
  wire [NORM_BITS-1:0] norm = norming ? dot_re[WORK_UP+:NORM_BITS] : 0;
  wire unused_odd;

  dfx_table #(
      .X_BITS(NORM_BITS), .WORD(RSQRT_WORD), .OCTAVES(2), .INDEX_BITS(RSQRT_INDEX_BITS),
      .STEP_BITS(RSQRT_STEP_BITS), .SLOPE_BITS(RSQRT_SLOPE_BITS), .TABLE(RSQRT_TABLE),
      .ROUNDING(ROUNDING)
  ) root (.clk(clk), .enable(norming), .x(norm), .octave({half_octave, unused_odd}), .y(rsqrt));

  // What travels beside the data, with a place for each stage
  reg [PROJ:1] off_diagonal;
  reg [DIAG:1] on_diagonal;
  reg [(PROJ+1)*K_BITS-1:K_BITS] ks;

  reg [TOTAL_BITS-1:0] total;
  reg [GAP_BITS-1:0] gap;
  reg [SHIFT_BITS-1:0] shift;
  wire [TOTAL_BITS+DIAG_WORD-1:0] rounded;
  wire [DIAG_WORD-1:0] clamped;
  wire [1:0] proj_clipped;
  wire diag_clipped;

  wire [GAP_BITS-1:0] wide_exponent =
      {{(GAP_BITS - EXPONENT_WORD) {exponent[EXPONENT_WORD-1]}}, exponent};
  wire gap_is_negative = gap[GAP_BITS-1];
  wire gap_too_long = |gap[GAP_BITS-2:SHIFT_BITS];

  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(Q_FRAC + WORK_FRAC + Q_UP - PROJ_FRAC), .WORD(PROJ_WORD),
      .ROUNDING(ROUNDING)
  ) to_proj[1:0] (
      .clk(clk), .enable(projecting), .x({dot_im, dot_re}), .y({proj_im, proj_re}),
      .clipped(proj_clipped)
  );
  dfx_round #(
      .WIDTH(TOTAL_BITS), .LEFT(DIAG_WORD), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(|on_diagonal), .x(total), .shift(shift), .y(rounded));
  dfx_saturate #(
      .WIDTH(TOTAL_BITS + DIAG_WORD), .WORD(DIAG_WORD), .SIGNED(0)
  ) to_diag (.x(rounded), .y(clamped), .clipped(diag_clipped));

  assign proj_valid = off_diagonal[PROJ];
  assign proj_k = ks[PROJ*K_BITS+:K_BITS];
  assign diag_valid = on_diagonal[DIAG];

  wire clipping = (on_diagonal[ROUNDED] && (diag_clipped || collapsed))
               || (proj_valid && (|proj_clipped));

  always @(posedge clk) begin
    if (norming) collapsed <= norm == 0;
    if (projecting) begin
      off_diagonal <= {off_diagonal[PROJ-1:1], dot_valid && (dot_k != j)};
      on_diagonal <= {on_diagonal[DIAG-1:1], dot_valid && (dot_k == j)};
      ks <= {ks[PROJ*K_BITS-1:K_BITS], dot_k};
      if (dot_valid) total <= dot_re[Q_UP+:TOTAL_BITS];
      gap <= GAP[GAP_BITS-1:0] - wide_exponent;
      if (gap_is_negative) shift <= 0;
      else if (gap_too_long) shift <= {SHIFT_BITS{1'b1}};
      else shift <= gap[SHIFT_BITS-1:0];
      if (on_diagonal[ROUNDED]) diag <= clamped;
    end
    clipped <= clipping;
    if (rst) begin
      off_diagonal <= 0;
      on_diagonal <= 0;
    end
  end

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("PROJECT ended before its row of R was made")
  ) drained (.clk(clk), .rst(rst), .holds(projecting || ({on_diagonal, off_diagonal} == 0)));
`endif
endmodule

`default_nettype wire
