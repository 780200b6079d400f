// The scalar side of A's update: turns the inner products of WEIGH into weights, aligns them, and
// keeps the exponent of each column of A. A suffix counts cycles from `dot_valid`, or in ALIGN
// from the sequencer's issue.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_weights #(
    parameter REFINED = 0,
    parameter MAX_RANK = 2,
    parameter ALPHA = 1,  // as a word of ALPHA_WORD fraction bits
    parameter GAIN_SHIFT = 1,
    parameter LOADING_SHIFT = 4,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8, parameter H_FRAC = 7,
    parameter Z_WORD = 8, parameter Z_FRAC = 3,
    parameter C_WORD = 8, parameter C_FRAC = 6,
    parameter ALPHA_WORD = 7,
    parameter COEF_WORD = 8,
    parameter EXPONENT_WORD = 8,
    parameter Q_WORD = 8, parameter Q_FRAC = 6,
    parameter PILOTS = 8, parameter X_BITS = 8, parameter SUM_BITS = 20,
    parameter K_BITS = 2
) (
    input wire clk,
    input wire rst,
    input wire [3:0] phase,
    input wire tracker,
    input wire bank,
    input wire [K_BITS-1:0] j,
    input wire issue,
    input wire [K_BITS-1:0] k,
    input wire dot_valid,
    input wire [K_BITS-1:0] dot_k,
    input wire [SUM_BITS-1:0] dot_re,
    input wire [SUM_BITS-1:0] dot_im,
    input wire [6:0] size,
    input wire storing_a,
    output wire probe_valid,  // z holds a result of PROBE
    output wire [Z_WORD-1:0] z_re,
    output wire [Z_WORD-1:0] z_im,
    output wire coef_valid,
    output wire [K_BITS-1:0] coef_k,
    output reg [COEF_WORD-1:0] coef_re,
    output reg [COEF_WORD-1:0] coef_im,
    output wire [EXPONENT_WORD-1:0] exponent,  // of column j of A(n), outside WEIGH
    output reg clipped
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam TERM_BITS = $clog2(MAX_RANK + 2);
  localparam [K_BITS-1:0] INPUT_TERM = MAX_RANK[K_BITS-1:0];
  localparam Q_UP = X_BITS - Q_WORD, H_UP = X_BITS - H_WORD;
  localparam [SUM_BITS-1:0] LSB = 1, IDENTITY = LSB << 2 * Q_FRAC + Q_UP;
  localparam ENERGY_BITS = 2 * H_WORD + $clog2(PILOTS);
  localparam PRODUCT = C_WORD + ALPHA_WORD;
  localparam WEIGHT_BITS = `DFX_MAX(`DFX_MAX(PRODUCT, Z_WORD + 1), ENERGY_BITS + 1);
  localparam SHIFT_BITS = $clog2(WEIGHT_BITS + COEF_WORD + 1);
  localparam signed [ALPHA_WORD:0] SIGNED_ALPHA = ALPHA[ALPHA_WORD:0];

  // A weight stands for weight * 2**scale, on a vector taken as a fraction of full scale.
  localparam SCALE_BITS = 11;
  localparam C_SCALE = -ALPHA_WORD - C_FRAC;  // and the old column's exponent
  localparam Z_SCALE = H_WORD - 1 - H_FRAC - Z_FRAC - GAIN_SHIFT;
  localparam ENERGY_SCALE = Q_WORD - 1 - Q_FRAC - 2 * H_FRAC - GAIN_SHIFT - LOADING_SHIFT;
  localparam SUM_FRAC = COEF_WORD - 1 + X_BITS - 1;

  wire weighing = phase == `DFX_WEIGH;
  wire probing = REFINED != 0 && phase == `DFX_PROBE;
  wire aligning = phase == `DFX_ALIGN;
  wire enable = weighing || probing;

  reg [8:1] valid;
  reg [6:1] aligned;
  reg [9*K_BITS-1:K_BITS] ks;
  wire [K_BITS-1:0] k_4 = ks[4*K_BITS+:K_BITS], k_5 = ks[5*K_BITS+:K_BITS];
  wire [K_BITS-1:0] k_6 = ks[6*K_BITS+:K_BITS], k_8 = ks[8*K_BITS+:K_BITS];
  wire working = enable || aligning || |aligned;

  reg [SUM_BITS-1:0] total_re_1, total_im_1;
  wire signed [C_WORD-1:0] c_re_4, c_im_4;
  wire [1:0] c_clipped_4, z_clipped_4;
  reg signed [PRODUCT-1:0] alpha_c_re_5, alpha_c_im_5;
  reg signed [Z_WORD-1:0] z_re_5, z_im_5;
  reg [WEIGHT_BITS-1:0] weight_re_6, weight_im_6;
  reg [SCALE_BITS-1:0] scale_6, scale_7;
  reg signed [SCALE_BITS-1:0] reach_8, top;
  wire [6:0] length_6;
  reg [6:0] length_7;

  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(2 * Q_FRAC + Q_UP - C_FRAC), .WORD(C_WORD), .ROUNDING(ROUNDING)
  ) to_c[1:0] (
      .clk(clk), .enable(weighing), .x({total_im_1, total_re_1}),
      .y({c_im_4, c_re_4}), .clipped(c_clipped_4)
  );
  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(Q_FRAC + H_FRAC + Q_UP - Z_FRAC), .WORD(Z_WORD), .ROUNDING(ROUNDING)
  ) to_z[1:0] (
      .clk(clk), .enable(enable), .x({total_im_1, total_re_1}),
      .y({z_im, z_re}), .clipped(z_clipped_4)
  );
  assign probe_valid = probing && valid[4] && k_4 >= `DFX_ENERGY_PROBES;

  dfx_bit_length #(.WIDTH(WEIGHT_BITS)) find (
      .x((weight_re_6 ^ {WEIGHT_BITS{weight_re_6[WEIGHT_BITS-1]}})
       | (weight_im_6 ^ {WEIGHT_BITS{weight_im_6[WEIGHT_BITS-1]}})),
      .length(length_6)
  );

  wire [2*WEIGHT_BITS-1:0] weight_1;
  wire signed [SCALE_BITS-1:0] scale_1;
  reg [2*WEIGHT_BITS-1:0] weight_2, weight_3;
  reg [SCALE_BITS-1:0] gap_2;
  reg [SHIFT_BITS-1:0] shift_3;
  wire [2*(WEIGHT_BITS+COEF_WORD-1)-1:0] rounded_5;
  wire [2*COEF_WORD-1:0] clamped_5;
  wire [1:0] unused_clipped;

  dfx_ram #(.WIDTH(SCALE_BITS + 2 * WEIGHT_BITS), .DEPTH(MAX_RANK + 2)) weights (
      .clk(clk), .write(weighing && valid[6]), .write_address(k_6[TERM_BITS-1:0]),
      .write_data({scale_6, weight_im_6, weight_re_6}),
      .read(aligning && issue), .read_address(k[TERM_BITS-1:0]), .read_data({scale_1, weight_1})
  );
  dfx_round #(
      .WIDTH(WEIGHT_BITS), .LEFT(COEF_WORD - 1), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING)
  ) align[1:0] (.clk(clk), .enable(|aligned), .x(weight_3), .shift(shift_3), .y(rounded_5));
  dfx_saturate #(
      .WIDTH(WEIGHT_BITS + COEF_WORD - 1), .WORD(COEF_WORD)
  ) to_coef[1:0] (.x(rounded_5), .y(clamped_5), .clipped(unused_clipped));
  assign {coef_valid, coef_k} = {aligned[6], k_6};

  // CLEAR writes the least exponent. It needs only bank 0, where a reset leaves `bank`.
  wire clearing = phase == `DFX_CLEAR;
  reg [SCALE_BITS-1:0] exact_exponent;
  wire [EXPONENT_WORD-1:0] new_exponent;
  wire exponent_clipped;
  wire unused_k = &{k, k_6};

  dfx_saturate #(
      .WIDTH(SCALE_BITS), .WORD(EXPONENT_WORD)
  ) to_exponent (.x(exact_exponent), .y(new_exponent), .clipped(exponent_clipped));
  dfx_ram #(.WIDTH(EXPONENT_WORD), .DEPTH(4 * MAX_RANK)) exponents (
      .clk(clk), .write(storing_a),
      .write_address({j[COLUMN_BITS-1:0], tracker, !bank && !clearing}),
      .write_data(clearing ? {1'b1, {(EXPONENT_WORD - 1) {1'b0}}} : new_exponent),
      .read(weighing ? k_4 < INPUT_TERM : phase == `DFX_NORM), .read_data(exponent),
      .read_address({weighing ? k_4[COLUMN_BITS-1:0] : j[COLUMN_BITS-1:0], tracker, bank ^ !weighing})
  );

  // Wherever a sign must be extended, every operand is signed, so Verilog itself does it.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    if (working) begin
      valid <= {valid[7:1], enable && dot_valid};
      aligned <= {aligned[5:1], aligning && issue};
      ks <= {ks[8*K_BITS-1:K_BITS], aligning ? k : dot_k};
    end

    if (enable && dot_valid) begin
      total_re_1 <= weighing && dot_k == j ? dot_re + IDENTITY : dot_re;
      total_im_1 <= dot_im;
    end
    if (weighing) begin
      alpha_c_re_5 <= SIGNED_ALPHA * c_re_4;
      alpha_c_im_5 <= SIGNED_ALPHA * c_im_4;
      {z_im_5, z_re_5} <= {z_im, z_re};
      if (valid[5]) begin
        if (k_5 < INPUT_TERM) begin
          weight_re_6 <= alpha_c_re_5;
          weight_im_6 <= alpha_c_im_5;
          scale_6 <= $signed(exponent) + $signed(C_SCALE[SCALE_BITS-1:0]);
        end else if (k_5 == INPUT_TERM) begin
          weight_re_6 <= z_re_5;
          weight_im_6 <= -z_im_5;
          scale_6 <= Z_SCALE[SCALE_BITS-1:0];
        end else begin  // the last sum of the phase, so it is still there
          weight_re_6 <= total_re_1[H_UP+:ENERGY_BITS];
          weight_im_6 <= 0;
          scale_6 <= ENERGY_SCALE[SCALE_BITS-1:0];
        end
      end
      {scale_7, length_7} <= {scale_6, length_6};
      reach_8 <= scale_7 + length_7;
      if (valid[8] && (k_8 == 0 || reach_8 > top)) top <= reach_8;
    end

    if (|aligned) begin
      {weight_3, weight_2} <= {weight_2, weight_1};
      gap_2 <= top - scale_1;
      shift_3 <= |gap_2[SCALE_BITS-1:SHIFT_BITS] ? {SHIFT_BITS{1'b1}} : gap_2[SHIFT_BITS-1:0];
      {coef_im, coef_re} <= clamped_5;
    end

    exact_exponent <= top + size - SUM_FRAC[SCALE_BITS-1:0];
    clipped <= storing_a && !clearing && exponent_clipped
        || weighing && valid[4] && k_4 < INPUT_TERM && |c_clipped_4
        || (probe_valid || weighing && valid[4] && k_4 == INPUT_TERM) && |z_clipped_4;
    if (rst) {valid, aligned} <= 0;
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
