// The scalar side of A's update: turns the inner products of WEIGH into weights, aligns them, and
// keeps the exponent of each column of A. It also rounds the modes of PROBE and WINDOW.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_weights #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter WINDOW = 0,  // symbols that are projected on one column of Q; 0 for no WINDOW
    parameter PROBE_COUNT = 0,  // symbols that are projected on each column of Q; 0 for no PROBE
    parameter ALPHA = 1,  // the forgetting factor, in ALPHA_WORD fraction bits
    parameter GAIN_SHIFT = 1,  // a new symbol weighs 2**-GAIN_SHIFT in a tracker
    parameter LOADING_SHIFT = 4,  // the diagonal loading is 2**-LOADING_SHIFT of a symbol's energy
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter H_FRAC = 7,  // its fraction bits
    parameter Z_WORD = 8,  // bits of a mode, z = q^H H
    parameter Z_FRAC = 3,  // its fraction bits
    parameter C_WORD = 8,  // bits of an element of C, the turn of the basis
    parameter C_FRAC = 6,  // its fraction bits
    parameter ALPHA_WORD = 7,  // bits of ALPHA
    parameter COEF_WORD = 8,  // bits of an aligned weight
    parameter EXPONENT_WORD = 8,  // bits of the exponent of a column of A
    parameter Q_WORD = 8,  // bits of an element of Q
    parameter Q_FRAC = 6,  // its fraction bits
    parameter X_BITS = 8,  // of the lanes' operand x; narrower words are aligned to its top
    parameter SUM_BITS = 20,  // of a sum of products
    parameter K_BITS = 2  // of the sequencer's j and k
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
    output wire probe_valid,  // z holds a result of PROBE or WINDOW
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
  localparam [K_BITS-1:0] INPUT_TERM = MAX_RANK[K_BITS-1:0];  // after the old columns
  localparam Q_UP = X_BITS - Q_WORD;
  localparam H_UP = X_BITS - H_WORD;
  localparam [SUM_BITS-1:0] LSB = 1;
  localparam [SUM_BITS-1:0] IDENTITY = LSB << (2 * Q_FRAC + Q_UP);
  localparam ENERGY_BITS = 2 * H_WORD + $clog2(PILOTS);
  localparam ALPHA_C_BITS = C_WORD + ALPHA_WORD;
  localparam WEIGHT_BITS = `DFX_MAX(`DFX_MAX(ALPHA_C_BITS, Z_WORD + 1), ENERGY_BITS + 1);
  localparam ROUNDED_BITS = WEIGHT_BITS + COEF_WORD - 1;
  localparam SHIFT_BITS = $clog2(WEIGHT_BITS + COEF_WORD + 1);
  localparam signed [ALPHA_WORD:0] SIGNED_ALPHA = ALPHA[ALPHA_WORD:0];
  localparam [EXPONENT_WORD-1:0] LEAST_EXPONENT = {1'b1, {(EXPONENT_WORD - 1) {1'b0}}};

  // A weight stands for weight * 2**scale, on a vector taken as a fraction of full scale. Its
  // reach is its scale plus its length in bits.
  localparam SCALE_BITS = 11;
  localparam C_SCALE = -ALPHA_WORD - C_FRAC;  // and the old column's exponent
  localparam Z_SCALE = (H_WORD - 1 - H_FRAC) - Z_FRAC - GAIN_SHIFT;
  localparam ENERGY_SCALE = (Q_WORD - 1 - Q_FRAC) - 2 * H_FRAC - GAIN_SHIFT - LOADING_SHIFT;
  localparam SUM_FRAC = (COEF_WORD - 1) + (X_BITS - 1);

  // The stages of WEIGH, in cycles from `dot_valid`
  localparam TOTAL = 1;
  localparam QUANTIZED = TOTAL + `DFX_REQUANTIZE_LATENCY;  // c and z
  localparam ALPHA_C = QUANTIZED + 1;
  localparam WEIGHT = ALPHA_C + 1;
  localparam REACH = `DFX_WEIGH_LATENCY;
  // The last stage of ALIGN, in cycles from the sequencer's issue
  localparam COEF = `DFX_ALIGN_LATENCY;
  localparam LAST_STAGE = `DFX_MAX(REACH, COEF);

  wire clearing = phase == `DFX_CLEAR;
  wire probing = (PROBE_COUNT != 0) && (phase == `DFX_PROBE);
  wire weighing = phase == `DFX_WEIGH;
  wire aligning = phase == `DFX_ALIGN;
  wire windowing = (WINDOW != 0) && (phase == `DFX_WINDOW);
  wire taking_dots = weighing || probing || windowing;

  // What travels beside the data, with a place for each stage
  reg [REACH:1] valid;
  reg [COEF:1] aligned;
  reg [(LAST_STAGE+1)*K_BITS-1:K_BITS] ks;
  wire [K_BITS-1:0] quantized_k = ks[QUANTIZED*K_BITS+:K_BITS];
  wire [K_BITS-1:0] alpha_c_k = ks[ALPHA_C*K_BITS+:K_BITS];
  wire [K_BITS-1:0] weight_k = ks[WEIGHT*K_BITS+:K_BITS];
  wire [K_BITS-1:0] reach_k = ks[REACH*K_BITS+:K_BITS];
  wire any_aligned = |aligned;
  wire working = taking_dots || aligning || any_aligned;
  wire unused_k = &{k, weight_k};

  // WEIGH
  reg [SUM_BITS-1:0] total_re, total_im;
  wire signed [C_WORD-1:0] c_re, c_im;
  wire [1:0] c_clipped, z_clipped;
  reg signed [ALPHA_C_BITS-1:0] alpha_c_re, alpha_c_im;
  reg signed [Z_WORD-1:0] late_z_re, late_z_im;  // beside alpha_c
  reg [WEIGHT_BITS-1:0] weight_re, weight_im;
  reg [SCALE_BITS-1:0] scale, late_scale;
  wire [6:0] weight_length;
  reg [6:0] length;  // beside late_scale
  reg signed [SCALE_BITS-1:0] reach, top;

  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(2 * Q_FRAC + Q_UP - C_FRAC), .WORD(C_WORD), .ROUNDING(ROUNDING)
  ) to_c[1:0] (
      .clk(clk), .enable(weighing), .x({total_im, total_re}), .y({c_im, c_re}), .clipped(c_clipped)
  );
  dfx_requantize #(
      .WIDTH(SUM_BITS), .SHIFT(Q_FRAC + H_FRAC + Q_UP - Z_FRAC), .WORD(Z_WORD), .ROUNDING(ROUNDING)
  ) to_z[1:0] (
      .clk(clk), .enable(taking_dots), .x({total_im, total_re}), .y({z_im, z_re}),
      .clipped(z_clipped)
  );
  wire of_old_column = quantized_k < INPUT_TERM;
  wire c_valid = weighing && valid[QUANTIZED] && of_old_column;
  wire z_valid = weighing && valid[QUANTIZED] && (quantized_k == INPUT_TERM);
  assign probe_valid = valid[QUANTIZED]
                    && (windowing || (probing && (quantized_k >= `DFX_ENERGY_PROBES)));

  wire [WEIGHT_BITS-1:0] magnitude_re = weight_re ^ {WEIGHT_BITS{weight_re[WEIGHT_BITS-1]}};
  wire [WEIGHT_BITS-1:0] magnitude_im = weight_im ^ {WEIGHT_BITS{weight_im[WEIGHT_BITS-1]}};
  dfx_bit_length #(
      .WIDTH(WEIGHT_BITS)
  ) find (.x(magnitude_re | magnitude_im), .length(weight_length));

  // ALIGN. A suffix counts cycles from the issue, and a weight is {im, re}.
  wire [2*WEIGHT_BITS-1:0] weight_1;
  wire signed [SCALE_BITS-1:0] scale_1;
  reg [2*WEIGHT_BITS-1:0] weight_2, weight_3;
  reg [SCALE_BITS-1:0] gap_2;
  reg [SHIFT_BITS-1:0] shift_3;
  wire gap_too_long = |gap_2[SCALE_BITS-1:SHIFT_BITS];
  wire [2*ROUNDED_BITS-1:0] rounded;
  wire [COEF_WORD-1:0] clamped_re, clamped_im;
  wire [1:0] unused_clipped;

  dfx_ram #(
      .WIDTH(SCALE_BITS + 2 * WEIGHT_BITS), .DEPTH(MAX_RANK + 2)
  ) weights (
      .clk(clk), .write(weighing && valid[WEIGHT]), .write_address(weight_k[TERM_BITS-1:0]),
      .write_data({scale, weight_im, weight_re}),
      .read(aligning && issue), .read_address(k[TERM_BITS-1:0]), .read_data({scale_1, weight_1})
  );
  dfx_round #(
      .WIDTH(WEIGHT_BITS), .LEFT(COEF_WORD - 1), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING)
  ) align[1:0] (.clk(clk), .enable(any_aligned), .x(weight_3), .shift(shift_3), .y(rounded));
  dfx_saturate #(
      .WIDTH(ROUNDED_BITS), .WORD(COEF_WORD)
  ) to_coef[1:0] (.x(rounded), .y({clamped_im, clamped_re}), .clipped(unused_clipped));
  assign coef_valid = aligned[COEF];
  assign coef_k = ks[COEF*K_BITS+:K_BITS];

  // The exponents. WEIGH reads those of A(n-1), and NORM that of its column of A(n).
  // CLEAR writes the least exponent. It needs only bank 0, where a reset leaves `bank`.
  reg [SCALE_BITS-1:0] exact_exponent;
  wire [EXPONENT_WORD-1:0] new_exponent;
  wire exponent_clipped;
  wire [COLUMN_BITS-1:0] column_j = j[COLUMN_BITS-1:0];
  wire [COLUMN_BITS-1:0] read_column = weighing ? quantized_k[COLUMN_BITS-1:0] : column_j;
  wire read_bank = weighing ? bank : !bank;
  wire write_bank = clearing ? 1'b0 : !bank;

  dfx_saturate #(
      .WIDTH(SCALE_BITS), .WORD(EXPONENT_WORD)
  ) to_exponent (.x(exact_exponent), .y(new_exponent), .clipped(exponent_clipped));
  dfx_ram #(
      .WIDTH(EXPONENT_WORD), .DEPTH(4 * MAX_RANK)
  ) exponents (
      .clk(clk), .write(storing_a), .write_address({column_j, tracker, write_bank}),
      .write_data(clearing ? LEAST_EXPONENT : new_exponent),
      .read(weighing ? of_old_column : (phase == `DFX_NORM)),
      .read_address({read_column, tracker, read_bank}), .read_data(exponent)
  );

  wire clipping = (storing_a && !clearing && exponent_clipped)
               || (c_valid && (|c_clipped))
               || ((z_valid || probe_valid) && (|z_clipped));

  // Wherever a sign must be extended, every operand is signed, so Verilog itself does it.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    if (working) begin
      valid <= {valid[REACH-1:1], taking_dots && dot_valid};
      aligned <= {aligned[COEF-1:1], aligning && issue};
      ks <= {ks[LAST_STAGE*K_BITS-1:K_BITS], aligning ? k : dot_k};
    end

    if (taking_dots && dot_valid) begin
      total_re <= (weighing && (dot_k == j)) ? (dot_re + IDENTITY) : dot_re;
      total_im <= dot_im;
    end
    if (weighing) begin
      alpha_c_re <= SIGNED_ALPHA * c_re;
      alpha_c_im <= SIGNED_ALPHA * c_im;
      late_z_re <= z_re;
      late_z_im <= z_im;
      if (valid[ALPHA_C]) begin
        if (alpha_c_k < INPUT_TERM) begin
          weight_re <= alpha_c_re;
          weight_im <= alpha_c_im;
          scale <= $signed(exponent) + $signed(C_SCALE[SCALE_BITS-1:0]);
        end else if (alpha_c_k == INPUT_TERM) begin
          weight_re <= late_z_re;
          weight_im <= -late_z_im;
          scale <= Z_SCALE[SCALE_BITS-1:0];
        end else begin  // the last sum of the phase, so it is still there
          weight_re <= total_re[H_UP+:ENERGY_BITS];
          weight_im <= 0;
          scale <= ENERGY_SCALE[SCALE_BITS-1:0];
        end
      end
      late_scale <= scale;
      length <= weight_length;
      reach <= late_scale + length;
      if (valid[REACH] && ((reach_k == 0) || (reach > top))) top <= reach;
    end

    if (any_aligned) begin
      weight_2 <= weight_1;
      gap_2 <= top - scale_1;
      weight_3 <= weight_2;
      shift_3 <= gap_too_long ? {SHIFT_BITS{1'b1}} : gap_2[SHIFT_BITS-1:0];
      coef_re <= clamped_re;
      coef_im <= clamped_im;
    end

    exact_exponent <= top + size - SUM_FRAC[SCALE_BITS-1:0];
    clipped <= clipping;
    if (rst) begin
      valid <= 0;
      aligned <= 0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("a phase ended before its last weight was made")
  ) drained (.clk(clk), .rst(rst), .holds(taking_dots || (valid == 0)));
`endif
endmodule

`default_nettype wire
