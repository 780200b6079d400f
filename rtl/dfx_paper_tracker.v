// The tracker block of `paper`. Tracker 1 correlates at lag BETA and tracker 0 at lag 0, and the
// modes are their diagonals side by side. It starts at once, with zeros before the first symbol.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_paper_tracker #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter BETA = 1,  // the lag of `paper`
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
    parameter A_WORD = 8,  // bits of a mantissa of A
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
    parameter RSQRT_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire rst,
    // {flags, h_im, h_re}, exactly PILOTS beats a symbol
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, diag}, a beat a column
    output wire [`DFX_FLAG_BITS+DIAG_WORD-1:0] m_diag_tdata,
    output wire m_diag_tlast,
    output wire m_diag_tvalid,
    input wire m_diag_tready,
    // {diag_beta, diag}, a beat a column
    output wire [`DFX_PAPER_MODES_BITS(DIAG_WORD)-1:0] m_modes_tdata,
    output wire m_modes_tlast,
    output wire m_modes_tvalid,
    input wire m_modes_tready
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam [`DFX_LAG_BITS-1:0] LAG_0 = 0;
  localparam [`DFX_LAG_BITS-1:0] LAG_BETA = BETA[`DFX_LAG_BITS-1:0];

  wire diag_valid, lagged, last_column;
  wire [COLUMN_BITS-1:0] column;
  wire [DIAG_WORD-1:0] diag, diag_beta;
  wire unused_start, unused_held, unused_power_valid, unused_change_valid, unused_mode_valid;
  wire [`DFX_ENERGY_BITS(PILOTS, H_WORD)-1:0] unused_power, unused_change;
  wire [Z_WORD-1:0] unused_mode_re, unused_mode_im;
  wire [COLUMN_BITS:0] unused_level;

  dfx_tracker #(
      .LONGEST_LAG(BETA), .REFILL(0), .TRACKERS(2), .DELAY(0), .TRACKER_LAGS({LAG_BETA, LAG_0}),
      .PROBE_COUNT(0),
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT),
      .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
      .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD),
      .COEF_WORD(COEF_WORD), .A_WORD(A_WORD), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
      .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
      .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE)
  ) subspace (
      .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .m_diag_tdata(m_diag_tdata),
      .m_diag_tlast(m_diag_tlast), .m_diag_tvalid(m_diag_tvalid), .m_diag_tready(m_diag_tready),
      .room(!m_modes_tvalid), .start(unused_start), .held(unused_held),
      .power_valid(unused_power_valid), .power(unused_power), .change_valid(unused_change_valid),
      .change(unused_change), .mode_valid(unused_mode_valid), .mode_re(unused_mode_re),
      .mode_im(unused_mode_im), .diag_valid(diag_valid), .tracker(lagged), .column(column),
      .last_column(last_column), .diag(diag), .window_column({$clog2(MAX_RANK) {1'b0}}),
      .probe_lags({`DFX_LAG_BITS{1'b0}})
  );

  // The lagged tracker goes first, and its diagonal waits here for the other.
  dfx_ram #(
      .WIDTH(DIAG_WORD), .DEPTH(MAX_RANK)
  ) first_diagonal (
      .clk(clk), .write(diag_valid && lagged), .write_address(column), .write_data(diag),
      .read(!lagged), .read_address(column), .read_data(diag_beta)
  );
  dfx_fifo #(
      .WIDTH(2 * DIAG_WORD), .ADDRESS_BITS(COLUMN_BITS)
  ) modes_fifo (
      .clk(clk), .rst(rst), .push(diag_valid && !lagged), .data({diag_beta, diag}),
      .last(last_column), .level(unused_level),
      .m_axis_tdata(m_modes_tdata), .m_axis_tlast(m_modes_tlast),
      .m_axis_tvalid(m_modes_tvalid), .m_axis_tready(m_modes_tready)
  );
endmodule

`default_nettype wire
