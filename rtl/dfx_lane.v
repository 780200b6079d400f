// One multiplier lane: every LANES-th row of each matrix, a complex multiply-accumulate, and the
// rounding on the way back. A port's suffix is its cycle, counted from the sequencer's issue.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_lane #(
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8,
    parameter A_WORD = 8,
    parameter WORK_WORD = 8,
    parameter Q_WORD = 8, parameter Q_FRAC = 6,
    parameter X_BITS = 8,  // the vector operand; narrower signals are aligned to its top
    parameter Y_BITS = 8,  // the other operand; narrower signals are sign-extended
    parameter SUM_BITS = 20,
    parameter ADDEND_SHIFT = 0,  // from `work` to the product that is subtracted from it
    parameter LEFT = 0,  // see dfx_round
    parameter SHIFT_BITS = 5,
    parameter ROW_BITS = 1,
    parameter H_DEPTH = 6,
    parameter WORK_DEPTH = 4,
    parameter STATE_DEPTH = 8  // of Q, and of A
) (
    input wire clk,
    input wire write_h,
    input wire [$clog2(H_DEPTH)-1:0] write_h_address,
    input wire [2*H_WORD-1:0] write_h_data,
    input wire [3:0] read_1,  // {work, h, a, q}
    input wire [$clog2(H_DEPTH)-1:0] h_address_1,
    input wire [$clog2(WORK_DEPTH)-1:0] work_address_1,
    input wire [$clog2(STATE_DEPTH)-1:0] state_address_1,
    input wire multiplying,  // something is in cycles 2 to 5
    input wire [1:0] x_source_2,  // DFX_Q, DFX_A, DFX_H or DFX_WORK
    input wire [1:0] y_source_2,  // DFX_SCALAR, DFX_H or DFX_WORK
    input wire [2*Y_BITS-1:0] scalar_2,
    input wire conjugate,  // x
    input wire deflating,  // acc = work - x y
    input wire recalling,  // acc = the sum that was spilled
    input wire [ROW_BITS-1:0] row_4,
    input wire first_5,
    output reg [SUM_BITS-1:0] acc_re_6,
    output reg [SUM_BITS-1:0] acc_im_6,
    input wire spill_6,
    input wire [ROW_BITS-1:0] row_6,
    input wire forget_bits,
    output reg [SUM_BITS-2:0] any_bits,  // as long as the largest part that was spilled
    input wire storing,  // this phase writes to a matrix
    input wire [SHIFT_BITS-1:0] shift_5,
    input wire [X_BITS-2:0] largest_8,  // the largest word of the format being stored
    input wire clear_8,  // store zero instead
    input wire unit_8,  // or, with clear_8, one
    input wire [2:0] write_9,  // {work, a, q}
    input wire [$clog2(WORK_DEPTH)-1:0] work_address_9,
    input wire [$clog2(STATE_DEPTH)-1:0] state_address_9,
    output reg [1:0] clipped_9
);
  localparam W_BITS = `DFX_MAX(WORK_WORD, Q_WORD);  // TURN keeps a column of Q in `work`
  localparam Q_UP = X_BITS - Q_WORD, A_UP = X_BITS - A_WORD;
  localparam H_UP = X_BITS - H_WORD, WORK_UP = X_BITS - WORK_WORD;
  localparam PRODUCT = X_BITS + Y_BITS;
  localparam ROUNDED = SUM_BITS + LEFT;
  localparam [X_BITS-1:0] LSB = 1;
  localparam [X_BITS-1:0] ONE = Q_FRAC < Q_WORD - 1 ? LSB << Q_FRAC : (LSB << Q_FRAC) - LSB;

  wire [Q_WORD-1:0] q_re, q_im;
  wire [A_WORD-1:0] a_re, a_im;
  wire [H_WORD-1:0] h_re, h_im;
  wire [W_BITS-1:0] w_re, w_im;
  reg [X_BITS-1:0] out_re_9, out_im_9;  // each RAM keeps its own width of these
  wire unused_high = &{out_re_9, out_im_9};  // when H is the widest

  dfx_ram #(.WIDTH(2 * Q_WORD), .DEPTH(STATE_DEPTH)) q_ram (
      .clk(clk), .read(read_1[0]), .read_address(state_address_1), .read_data({q_im, q_re}),
      .write(write_9[0]), .write_address(state_address_9),
      .write_data({out_im_9[Q_WORD-1:0], out_re_9[Q_WORD-1:0]})
  );
  dfx_ram #(.WIDTH(2 * A_WORD), .DEPTH(STATE_DEPTH)) a_ram (
      .clk(clk), .read(read_1[1]), .read_address(state_address_1), .read_data({a_im, a_re}),
      .write(write_9[1]), .write_address(state_address_9),
      .write_data({out_im_9[A_WORD-1:0], out_re_9[A_WORD-1:0]})
  );
  dfx_ram #(.WIDTH(2 * H_WORD), .DEPTH(H_DEPTH)) h_ram (
      .clk(clk), .read(read_1[2]), .read_address(h_address_1), .read_data({h_im, h_re}),
      .write(write_h), .write_address(write_h_address), .write_data(write_h_data)
  );
  dfx_ram #(.WIDTH(2 * W_BITS), .DEPTH(WORK_DEPTH)) work_ram (
      .clk(clk), .read(read_1[3]), .read_address(work_address_1), .read_data({w_im, w_re}),
      .write(write_9[2]), .write_address(work_address_9),
      .write_data({out_im_9[W_BITS-1:0], out_re_9[W_BITS-1:0]})
  );
  reg [SUM_BITS-1:0] spilled_re[0:(1<<ROW_BITS)-1], spilled_im[0:(1<<ROW_BITS)-1];

  wire [ROUNDED-1:0] re_8, im_8;
  wire [X_BITS-1:0] word_re_8, word_im_8;
  wire [1:0] clipped_8;

  dfx_round #(
      .WIDTH(SUM_BITS), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .EARLY_SHIFT(1), .ROUNDING(ROUNDING)
  )
      round_re (.clk(clk), .enable(storing), .x(acc_re_6), .shift(shift_5), .y(re_8)),
      round_im (.clk(clk), .enable(storing), .x(acc_im_6), .shift(shift_5), .y(im_8));
  dfx_clamp #(.WIDTH(ROUNDED), .WORD(X_BITS))
      clamp_re (.x(re_8), .largest(largest_8), .y(word_re_8), .clipped(clipped_8[0])),
      clamp_im (.x(im_8), .largest(largest_8), .y(word_im_8), .clipped(clipped_8[1]));

  function [SUM_BITS-2:0] magnitude(input [SUM_BITS-1:0] x);
    magnitude = x[SUM_BITS-1] ? ~x[SUM_BITS-2:0] : x[SUM_BITS-2:0];
  endfunction

  reg signed [X_BITS-1:0] x_re, x_im;
  reg signed [Y_BITS-1:0] y_re, y_im;
  reg signed [PRODUCT-1:0] rr, ii, ri, ir;
  reg signed [PRODUCT:0] term_re, term_im;  // two most negative words need the extra bit
  reg [SUM_BITS-1:0] spilled_re_5, spilled_im_5;
  reg [2*WORK_WORD-1:0] addend_3, addend_4;
  reg signed [WORK_WORD-1:0] addend_re_5, addend_im_5;

  // No expression below mixes signed and unsigned, so Verilog itself extends each operand.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    if (multiplying) begin
      case (x_source_2)
        `DFX_Q: begin x_re <= q_re << Q_UP; x_im <= q_im << Q_UP; end
        `DFX_A: begin x_re <= a_re << A_UP; x_im <= a_im << A_UP; end
        `DFX_H: begin x_re <= h_re << H_UP; x_im <= h_im << H_UP; end
        default: begin x_re <= w_re << WORK_UP; x_im <= w_im << WORK_UP; end
      endcase
      if (!y_source_2[1]) {y_im, y_re} <= scalar_2;
      else if (y_source_2[0]) begin y_re <= $signed(w_re); y_im <= $signed(w_im); end
      else begin y_re <= $signed(h_re); y_im <= $signed(h_im); end

      rr <= x_re * y_re;
      ii <= x_im * y_im;
      ri <= x_re * y_im;
      ir <= x_im * y_re;

      if (conjugate) begin term_re <= rr + ii; term_im <= ri - ir; end
      else begin term_re <= rr - ii; term_im <= ri + ir; end

      if (deflating) begin
        addend_3 <= {w_im[WORK_WORD-1:0], w_re[WORK_WORD-1:0]};
        addend_4 <= addend_3;
        {addend_im_5, addend_re_5} <= addend_4;
        acc_re_6 <= (addend_re_5 <<< ADDEND_SHIFT) - term_re;
        acc_im_6 <= (addend_im_5 <<< ADDEND_SHIFT) - term_im;
      end else if (recalling) begin
        spilled_re_5 <= spilled_re[row_4];
        spilled_im_5 <= spilled_im[row_4];
        acc_re_6 <= spilled_re_5;
        acc_im_6 <= spilled_im_5;
      end else if (first_5) begin acc_re_6 <= term_re; acc_im_6 <= term_im; end
      else begin
        acc_re_6 <= $signed(acc_re_6) + term_re;
        acc_im_6 <= $signed(acc_im_6) + term_im;
      end
    end

    if (spill_6) begin
      spilled_re[row_6] <= acc_re_6;
      spilled_im[row_6] <= acc_im_6;
      any_bits <= any_bits | magnitude(acc_re_6) | magnitude(acc_im_6);
    end else if (forget_bits) any_bits <= 0;

    if (storing) begin
      out_re_9 <= !clear_8 ? word_re_8 : unit_8 ? ONE : 0;
      {clipped_9, out_im_9} <= !clear_8 ? {clipped_8, word_im_8} : 0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
