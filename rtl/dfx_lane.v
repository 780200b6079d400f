// One multiplier lane: every LANES-th row of each matrix, a complex multiply-accumulate, and the
// rounding on the way back. The ports are grouped by the stage in which they count; dfx_lanes
// gives each stage's cycle.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_lane #(
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter A_WORD = 8,  // bits of a mantissa of A
    parameter WORK_WORD = 8,  // bits of an element of Gram-Schmidt's working columns
    parameter Q_WORD = 8,  // bits of an element of Q
    parameter Q_FRAC = 6,  // its fraction bits
    parameter X_BITS = 8,  // of the lanes' operand x; narrower words are aligned to its top
    parameter Y_BITS = 8,  // of the lanes' operand y; narrower words are sign-extended
    parameter SUM_BITS = 20,  // of a sum of products
    parameter ADDEND_SHIFT = 0,  // from `work` to the product that is subtracted from it
    parameter LEFT = 0,  // the longest shift of a sum to the left
    parameter SHIFT_BITS = 5,  // of `shift`
    parameter ROW_BITS = 3,  // of a row's number
    parameter H_DEPTH = 6,  // words of the history
    parameter WORK_DEPTH = 4,  // words of `work`
    parameter STATE_DEPTH = 8,  // words of Q, and of A
    parameter REAL = 0  // 1 if the rows are real: imaginary parts are ignored, and leave as zeros
) (
    input wire clk,
    // From dfx_history, at any time
    input wire write_h,
    input wire [$clog2(H_DEPTH)-1:0] write_h_address,
    input wire [2*H_WORD-1:0] write_h_data,
    // For a whole phase
    input wire conjugate,  // x
    input wire deflating,  // acc = work - x y
    input wire recalling,  // acc = the sum that was spilled
    input wire forget_bits,
    input wire storing,  // this phase writes to a matrix
    // ADDRESS
    input wire read_q,
    input wire read_a,
    input wire read_h,
    input wire read_work,
    input wire [$clog2(H_DEPTH)-1:0] h_address,
    input wire [$clog2(WORK_DEPTH)-1:0] work_address,
    input wire [$clog2(STATE_DEPTH)-1:0] state_address,
    // READ
    input wire multiplying,  // something is between here and TERM
    input wire [1:0] x_source,  // DFX_Q, DFX_A, DFX_H or DFX_WORK
    input wire [1:0] y_source,  // DFX_SCALAR, DFX_H or DFX_WORK
    input wire [Y_BITS-1:0] scalar_re,
    input wire [Y_BITS-1:0] scalar_im,
    // PRODUCT
    input wire [ROW_BITS-1:0] recall_row,
    // TERM
    input wire first,  // of a sum
    input wire [SHIFT_BITS-1:0] shift,
    // SUM
    output reg [SUM_BITS-1:0] acc_re,
    output reg [SUM_BITS-1:0] acc_im,
    input wire spill,
    input wire [ROW_BITS-1:0] spill_row,
    output reg [SUM_BITS-2:0] any_bits,  // as long as the largest part that was spilled before
    // ROUNDED
    input wire [X_BITS-2:0] largest,  // the largest word of the format being stored
    input wire clear,  // store zero instead
    input wire unit,  // or, with `clear`, one
    // WRITE
    input wire write_q,
    input wire write_a,
    input wire write_work,
    input wire [$clog2(WORK_DEPTH)-1:0] write_work_address,
    input wire [$clog2(STATE_DEPTH)-1:0] write_state_address,
    output reg [1:0] clipped  // {im, re}
);
  localparam W_BITS = `DFX_MAX(WORK_WORD, Q_WORD);  // TURN keeps a column of Q in `work`
  localparam Q_UP = X_BITS - Q_WORD;
  localparam A_UP = X_BITS - A_WORD;
  localparam H_UP = X_BITS - H_WORD;
  localparam WORK_UP = X_BITS - WORK_WORD;
  localparam PRODUCT_BITS = X_BITS + Y_BITS;
  localparam ROUNDED_BITS = SUM_BITS + LEFT;
  localparam [X_BITS-1:0] LSB = 1;
  localparam [X_BITS-1:0] ONE = (Q_FRAC < (Q_WORD - 1)) ? (LSB << Q_FRAC) : ((LSB << Q_FRAC) - LSB);

  // DEFLATE's word of `work` travels beside the multipliers, from FACTORS to TERM.
  localparam FACTORS = 3;  // after the addresses and the RAM
  localparam TERM = `DFX_LANE_LATENCY - 1;

  wire [Q_WORD-1:0] q_re, q_im;
  wire [A_WORD-1:0] a_re, a_im;
  wire [H_WORD-1:0] h_re, h_im;
  wire [W_BITS-1:0] w_re, w_im;
  reg [X_BITS-1:0] out_re, out_im;  // each RAM keeps its own width of these
  wire unused_high = &{out_re, out_im};  // when H is the widest

  dfx_complex_ram #(
      .WORD(Q_WORD), .DEPTH(STATE_DEPTH), .REAL(REAL)
  ) q_ram (
      .clk(clk), .read(read_q), .read_address(state_address), .read_data({q_im, q_re}),
      .write(write_q), .write_address(write_state_address),
      .write_data({out_im[Q_WORD-1:0], out_re[Q_WORD-1:0]})
  );
  dfx_complex_ram #(
      .WORD(A_WORD), .DEPTH(STATE_DEPTH), .REAL(REAL)
  ) a_ram (
      .clk(clk), .read(read_a), .read_address(state_address), .read_data({a_im, a_re}),
      .write(write_a), .write_address(write_state_address),
      .write_data({out_im[A_WORD-1:0], out_re[A_WORD-1:0]})
  );
  dfx_complex_ram #(
      .WORD(H_WORD), .DEPTH(H_DEPTH), .REAL(REAL)
  ) h_ram (
      .clk(clk), .read(read_h), .read_address(h_address), .read_data({h_im, h_re}),
      .write(write_h), .write_address(write_h_address), .write_data(write_h_data)
  );
  dfx_complex_ram #(
      .WORD(W_BITS), .DEPTH(WORK_DEPTH), .REAL(REAL)
  ) work_ram (
      .clk(clk), .read(read_work), .read_address(work_address), .read_data({w_im, w_re}),
      .write(write_work), .write_address(write_work_address),
      .write_data({out_im[W_BITS-1:0], out_re[W_BITS-1:0]})
  );
  reg [SUM_BITS-1:0] spilled_re[0:(1<<ROW_BITS)-1];
  reg [SUM_BITS-1:0] spilled_im[0:(1<<ROW_BITS)-1];

  wire [ROUNDED_BITS-1:0] rounded_re, rounded_im;
  wire [X_BITS-1:0] word_re, word_im;
  wire clipped_re, clipped_im;

  dfx_round #(
      .WIDTH(SUM_BITS), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .EARLY_SHIFT(1), .ROUNDING(ROUNDING)
  ) round_re (.clk(clk), .enable(storing), .x(acc_re), .shift(shift), .y(rounded_re));
  dfx_round #(
      .WIDTH(SUM_BITS), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .EARLY_SHIFT(1), .ROUNDING(ROUNDING)
  ) round_im (.clk(clk), .enable(storing), .x(acc_im), .shift(shift), .y(rounded_im));
  dfx_clamp #(
      .WIDTH(ROUNDED_BITS), .WORD(X_BITS)
  ) clamp_re (.x(rounded_re), .largest(largest), .y(word_re), .clipped(clipped_re));
  dfx_clamp #(
      .WIDTH(ROUNDED_BITS), .WORD(X_BITS)
  ) clamp_im (.x(rounded_im), .largest(largest), .y(word_im), .clipped(clipped_im));

  function [SUM_BITS-2:0] magnitude(input [SUM_BITS-1:0] x);
    magnitude = x[SUM_BITS-1] ? ~x[SUM_BITS-2:0] : x[SUM_BITS-2:0];
  endfunction

  reg signed [X_BITS-1:0] x_re, x_im;
  reg signed [Y_BITS-1:0] y_re, y_im;
  reg signed [PRODUCT_BITS-1:0] rr, ii, ri, ir;
  reg signed [PRODUCT_BITS:0] term_re, term_im;  // two most negative words need the extra bit
  reg [SUM_BITS-1:0] recalled_re, recalled_im;
  reg [(TERM+1)*WORK_WORD-1:FACTORS*WORK_WORD] addends_re, addends_im;
  wire signed [WORK_WORD-1:0] addend_re = addends_re[TERM*WORK_WORD+:WORK_WORD];
  wire signed [WORK_WORD-1:0] addend_im = addends_im[TERM*WORK_WORD+:WORK_WORD];

  // No expression below mixes signed and unsigned, so Verilog itself extends each operand.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    if (multiplying) begin
      case (x_source)
        `DFX_Q: begin
          x_re <= q_re << Q_UP;
          x_im <= q_im << Q_UP;
        end
        `DFX_A: begin
          x_re <= a_re << A_UP;
          x_im <= a_im << A_UP;
        end
        `DFX_H: begin
          x_re <= h_re << H_UP;
          x_im <= h_im << H_UP;
        end
        default: begin  // WORK
          x_re <= w_re << WORK_UP;
          x_im <= w_im << WORK_UP;
        end
      endcase
      case (y_source)
        `DFX_WORK: begin
          y_re <= $signed(w_re);
          y_im <= $signed(w_im);
        end
        `DFX_H: begin
          y_re <= $signed(h_re);
          y_im <= $signed(h_im);
        end
        default: begin  // SCALAR
          y_re <= scalar_re;
          y_im <= scalar_im;
        end
      endcase

      rr <= x_re * y_re;
      ii <= x_im * y_im;
      ri <= x_re * y_im;
      ir <= x_im * y_re;

      if (conjugate) begin
        term_re <= rr + ii;
        term_im <= ri - ir;
      end else begin
        term_re <= rr - ii;
        term_im <= ri + ir;
      end

      if (deflating) begin
        addends_re <= {addends_re[TERM*WORK_WORD-1:FACTORS*WORK_WORD], w_re[WORK_WORD-1:0]};
        addends_im <= {addends_im[TERM*WORK_WORD-1:FACTORS*WORK_WORD], w_im[WORK_WORD-1:0]};
        acc_re <= (addend_re <<< ADDEND_SHIFT) - term_re;
        acc_im <= (addend_im <<< ADDEND_SHIFT) - term_im;
      end else if (recalling) begin
        recalled_re <= spilled_re[recall_row];
        recalled_im <= spilled_im[recall_row];
        acc_re <= recalled_re;
        acc_im <= recalled_im;
      end else if (first) begin
        acc_re <= term_re;
        acc_im <= term_im;
      end else begin
        acc_re <= $signed(acc_re) + term_re;
        acc_im <= $signed(acc_im) + term_im;
      end
    end
    if (REAL != 0) acc_im <= 0;  // as it is anyway, but synthesis cannot tell

    if (spill) begin
      spilled_re[spill_row] <= acc_re;
      spilled_im[spill_row] <= acc_im;
      any_bits <= any_bits | magnitude(acc_re) | magnitude(acc_im);
    end else if (forget_bits) begin
      any_bits <= 0;
    end

    if (storing) begin
      if (clear) begin
        out_re <= unit ? ONE : 0;
        out_im <= 0;
        clipped <= 0;
      end else begin
        out_re <= word_re;
        out_im <= word_im;
        clipped <= {clipped_im, clipped_re};
      end
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
