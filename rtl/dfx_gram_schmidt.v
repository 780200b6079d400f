// The scalar side of Gram-Schmidt: the reciprocal root for SCALE, and the row of R that PROJECT
// makes. A suffix counts cycles from `dot_valid`.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_gram_schmidt #(
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter EXPONENT_WORD = 8,
    parameter WORK_WORD = 8, parameter WORK_FRAC = 5,
    parameter PROJ_WORD = 8, parameter PROJ_FRAC = 2,
    parameter RSQRT_WORD = 7,
    parameter Q_WORD = 8, parameter Q_FRAC = 6,
    parameter DIAG_WORD = 12, parameter DIAG_FRAC = 8,
    parameter RSQRT_INDEX_BITS = 1, parameter RSQRT_STEP_BITS = 2, parameter RSQRT_SLOPE_BITS = 4,
    parameter RSQRT_TABLE = 0,
    parameter PILOTS = 8, parameter X_BITS = 8, parameter SUM_BITS = 20,
    parameter K_BITS = 2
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
  localparam Q_UP = X_BITS - Q_WORD, WORK_UP = X_BITS - WORK_WORD;
  localparam NORM_BITS = 2 * WORK_WORD + $clog2(PILOTS);
  localparam TOTAL_BITS = Q_WORD + WORK_WORD + $clog2(PILOTS) + 1;

  // The diagonal moves left by at most DIAG_WORD bits: from there on anything but 0 saturates.
  localparam GAP_BITS = 11;
  localparam GAP = Q_FRAC + WORK_FRAC - DIAG_FRAC + DIAG_WORD;  // less the column's exponent
  localparam SHIFT_BITS = $clog2(TOTAL_BITS + DIAG_WORD + 2);

  wire norming = phase == `DFX_NORM;
  wire projecting = phase == `DFX_PROJECT;
  wire [NORM_BITS-1:0] norm = norming ? dot_re[WORK_UP+:NORM_BITS] : 0;
  wire unused_odd;

  dfx_table #(
      .X_BITS(NORM_BITS), .WORD(RSQRT_WORD), .OCTAVES(2), .INDEX_BITS(RSQRT_INDEX_BITS),
      .STEP_BITS(RSQRT_STEP_BITS), .SLOPE_BITS(RSQRT_SLOPE_BITS), .TABLE(RSQRT_TABLE),
      .ROUNDING(ROUNDING)
  ) root (.clk(clk), .enable(norming), .x(norm), .octave({half_octave, unused_odd}), .y(rsqrt));

  reg [3:1] off_diagonal;
  reg [6:1] on_diagonal;
  reg [4*K_BITS-1:K_BITS] ks;
  reg [TOTAL_BITS-1:0] total_1;
  reg [GAP_BITS-1:0] gap;
  reg [SHIFT_BITS-1:0] shift;
  wire [TOTAL_BITS+DIAG_WORD-1:0] rounded_3;
  wire [DIAG_WORD-1:0] clamped_3;
  wire [1:0] proj_clipped_3;
  wire diag_clipped_3;

  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(Q_FRAC + WORK_FRAC + Q_UP - PROJ_FRAC), .WORD(PROJ_WORD),
      .ROUNDING(ROUNDING)
  ) to_proj[1:0] (
      .clk(clk), .enable(projecting), .x({dot_im, dot_re}),
      .y({proj_im, proj_re}), .clipped(proj_clipped_3)
  );
  dfx_round #(
      .WIDTH(TOTAL_BITS), .LEFT(DIAG_WORD), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(|on_diagonal), .x(total_1), .shift(shift), .y(rounded_3));
  dfx_saturate #(
      .WIDTH(TOTAL_BITS + DIAG_WORD), .WORD(DIAG_WORD), .SIGNED(0)
  ) to_diag (.x(rounded_3), .y(clamped_3), .clipped(diag_clipped_3));

  assign {proj_valid, proj_k} = {off_diagonal[3], ks[3*K_BITS+:K_BITS]};
  assign diag_valid = on_diagonal[6];

  always @(posedge clk) begin
    if (norming) collapsed <= norm == 0;
    if (projecting) begin
      off_diagonal <= {off_diagonal[2:1], dot_valid && dot_k != j};
      on_diagonal <= {on_diagonal[5:1], dot_valid && dot_k == j};
      ks <= {ks[3*K_BITS-1:K_BITS], dot_k};
      if (dot_valid) total_1 <= dot_re[Q_UP+:TOTAL_BITS];
      gap <= GAP[GAP_BITS-1:0]
           - {{(GAP_BITS - EXPONENT_WORD) {exponent[EXPONENT_WORD-1]}}, exponent};
      shift <= gap[GAP_BITS-1] ? 0
             : |gap[GAP_BITS-2:SHIFT_BITS] ? {SHIFT_BITS{1'b1}} : gap[SHIFT_BITS-1:0];
      if (on_diagonal[3]) diag <= clamped_3;
    end
    clipped <= on_diagonal[3] && (diag_clipped_3 || collapsed) || proj_valid && |proj_clipped_3;
    if (rst) {off_diagonal, on_diagonal} <= 0;
  end
endmodule

`default_nettype wire
