// One multiplier lane: every LANES-th row of each matrix, a complex multiply-accumulate, and the
// rounding on the way back. A port's suffix is its cycle, counted from the sequencer's issue.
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
    input wire [SHIFT_BITS-1:0] shift_6,
    input wire [1:0] format_8,  // DFX_Q, DFX_A or DFX_WORK
    input wire clear_8,  // store zero instead
    input wire unit_8,  // or, with clear_8, one
    input wire [2:0] write_9,  // {work, a, q}
    input wire [$clog2(WORK_DEPTH)-1:0] work_address_9,
    input wire [$clog2(STATE_DEPTH)-1:0] state_address_9,
    output reg clipped_9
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
  wire [2*SUM_BITS-1:0] spilled_5;
  reg [X_BITS-1:0] out_re_9, out_im_9;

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
  dfx_ram #(.WIDTH(2 * SUM_BITS), .DEPTH(1 << ROW_BITS)) spill_ram (
      .clk(clk), .read(recalling), .read_address(row_4), .read_data(spilled_5),
      .write(spill_6), .write_address(row_6), .write_data({acc_im_6, acc_re_6})
  );

  wire [ROUNDED-1:0] re_8, im_8;
  wire signed [Q_WORD-1:0] q_re_8, q_im_8;
  wire signed [A_WORD-1:0] a_re_8, a_im_8;
  wire signed [WORK_WORD-1:0] work_re_8, work_im_8;
  wire [1:0] clipped_q, unused_clipped_a, clipped_work;

  dfx_round #(.WIDTH(SUM_BITS), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING))
      round_re (.clk(clk), .enable(storing), .x(acc_re_6), .shift(shift_6), .y(re_8)),
      round_im (.clk(clk), .enable(storing), .x(acc_im_6), .shift(shift_6), .y(im_8));
  dfx_saturate #(.WIDTH(ROUNDED), .WORD(Q_WORD))
      to_q_re (.x(re_8), .y(q_re_8), .clipped(clipped_q[0])),
      to_q_im (.x(im_8), .y(q_im_8), .clipped(clipped_q[1]));
  dfx_saturate #(.WIDTH(ROUNDED), .WORD(A_WORD))
      to_a_re (.x(re_8), .y(a_re_8), .clipped(unused_clipped_a[0])),
      to_a_im (.x(im_8), .y(a_im_8), .clipped(unused_clipped_a[1]));
  dfx_saturate #(.WIDTH(ROUNDED), .WORD(WORK_WORD))
      to_work_re (.x(re_8), .y(work_re_8), .clipped(clipped_work[0])),
      to_work_im (.x(im_8), .y(work_im_8), .clipped(clipped_work[1]));

  function [SUM_BITS-2:0] magnitude(input [SUM_BITS-1:0] x);
    magnitude = x[SUM_BITS-1] ? ~x[SUM_BITS-2:0] : x[SUM_BITS-2:0];
  endfunction

  reg signed [X_BITS-1:0] x_re, x_im;
  reg signed [Y_BITS-1:0] y_re, y_im;
  reg signed [PRODUCT-1:0] rr, ii, ri, ir;
  reg signed [PRODUCT:0] term_re, term_im;  // two most negative words need the extra bit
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
      end else if (recalling) {acc_im_6, acc_re_6} <= spilled_5;
      else if (first_5) begin acc_re_6 <= term_re; acc_im_6 <= term_im; end
      else begin
        acc_re_6 <= $signed(acc_re_6) + term_re;
        acc_im_6 <= $signed(acc_im_6) + term_im;
      end
    end

    if (spill_6) any_bits <= any_bits | magnitude(acc_re_6) | magnitude(acc_im_6);
    else if (forget_bits) any_bits <= 0;

    // Each RAM keeps only the low bits of `out`. A mantissa of A that rounds up to 1 loses one
    // LSB; it did not clip.
    if (storing) begin
      clipped_9 <= !clear_8 && (format_8[1] ? |clipped_work : !format_8[0] && |clipped_q);
      if (clear_8) begin out_re_9 <= unit_8 ? ONE : 0; out_im_9 <= 0; end
      else if (format_8[1]) begin out_re_9 <= work_re_8; out_im_9 <= work_im_8; end
      else if (format_8[0]) begin out_re_9 <= a_re_8; out_im_9 <= a_im_8; end
      else begin out_re_9 <= q_re_8; out_im_9 <= q_im_8; end
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
