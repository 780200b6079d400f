// The tracker block of `spectral`. It has one tracker, at lag 0, on the mean of each group of
// symbols. A mode is the whole window projected on one column of Q, and a round has a mode for each
// column in turn. The window grows after a reset or an unusable symbol, but only between rounds.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_spectral_tracker #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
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
    parameter RSQRT_TABLE = 0,  // the rows, as dfx_table takes them
    parameter REAL = 0  // 1 if the rows are real: imaginary parts are ignored, and leave as zeros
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
    // {column, length, z_im, z_re}: WINDOW beats from the newest symbol, and zeros past `length`
    output wire [`DFX_ROUND_BITS(WINDOW)+2*Z_WORD-1:0] m_modes_tdata,
    output wire m_modes_tlast,
    output wire m_modes_tvalid,
    input wire m_modes_tready
);
  localparam LAG_BITS = $clog2(WINDOW);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam [COLUMN_BITS-1:0] LAST_COLUMN = MAX_RANK[COLUMN_BITS-1:0] - 1'b1;

  wire [`DFX_FLAG_BITS+2*H_WORD-1:0] mean_tdata;
  wire mean_tlast, mean_tvalid, mean_tready;

  generate
    if (DECIMATION > 1) begin : grouped
      dfx_decimate #(
          .PILOTS(PILOTS), .DECIMATION(DECIMATION), .ROUNDING(ROUNDING), .H_WORD(H_WORD),
          .REAL(REAL)
      ) decimate (
          .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
          .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .m_axis_tdata(mean_tdata),
          .m_axis_tlast(mean_tlast), .m_axis_tvalid(mean_tvalid), .m_axis_tready(mean_tready)
      );
    end else begin : direct
      assign mean_tdata = s_axis_tdata;
      assign mean_tlast = s_axis_tlast;
      assign mean_tvalid = s_axis_tvalid;
      assign s_axis_tready = mean_tready;
    end
  endgenerate

  reg [COLUMN_BITS-1:0] next_column, column;
  wire start, held, mode_valid;
  wire [Z_WORD-1:0] mode_re, mode_im, z_re, z_im;
  wire unused_power_valid, unused_change_valid;
  wire [`DFX_ENERGY_BITS(PILOTS, H_WORD)-1:0] unused_power, unused_change;
  wire unused_diag_valid, unused_tracker, unused_last_column;
  wire [COLUMN_BITS-1:0] unused_column;
  wire [DIAG_WORD-1:0] unused_diag;
  wire [LAG_BITS:0] unused_level;

  dfx_tracker #(
      .SKIPS_HELD(1),
      .WINDOW(WINDOW), .TRACKERS(1), .DELAY(0), .TRACKER_LAGS(0), .PROBE_COUNT(0),
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT),
      .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
      .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD),
      .COEF_WORD(COEF_WORD), .A_WORD(A_WORD), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
      .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
      .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE), .REAL(REAL)
  ) subspace (
      .clk(clk), .rst(rst), .s_axis_tdata(mean_tdata), .s_axis_tlast(mean_tlast),
      .s_axis_tvalid(mean_tvalid), .s_axis_tready(mean_tready), .m_diag_tdata(m_diag_tdata),
      .m_diag_tlast(m_diag_tlast), .m_diag_tvalid(m_diag_tvalid), .m_diag_tready(m_diag_tready),
      .probe_lags({`DFX_LAG_BITS{1'b0}}),
      .room(!m_modes_tvalid), .window_column(next_column), .start(start), .held(held),
      .power_valid(unused_power_valid), .power(unused_power), .change_valid(unused_change_valid),
      .change(unused_change), .mode_valid(mode_valid), .mode_re(mode_re), .mode_im(mode_im),
      .diag_valid(unused_diag_valid), .tracker(unused_tracker), .column(unused_column),
      .last_column(unused_last_column), .diag(unused_diag)
  );

  // The tracker takes no word from `start` until its window has been projected, so the flags of its
  // latest word are still those of the present symbol.
  wire [`DFX_FLAG_BITS-1:0] mean_flags = mean_tdata[2*H_WORD+:`DFX_FLAG_BITS];
  wire unused_flags = &mean_flags;
  reg unusable, started;
  reg [LAG_BITS:0] stored, round_length, length;
  reg [LAG_BITS-1:0] lag;

  wire window_full = stored[LAG_BITS];
  wire [LAG_BITS:0] now_stored = window_full ? stored : (stored + 1'b1);
  wire [LAG_BITS:0] now_length = (next_column == 0) ? now_stored : round_length;
  wire in_window = {1'b0, lag} < length;

  always @(posedge clk) begin
    if (mean_tvalid && mean_tready)
      unusable <= mean_flags[`DFX_SILENCE] || mean_flags[`DFX_FRAMING];
    started <= start;
    if (start) lag <= 0;
    else if (mode_valid) lag <= lag + 1'b1;

    if (started) begin
      length <= held ? 0 : now_length;
      column <= held ? 0 : next_column;
      if (!held) begin
        stored <= now_stored;
        round_length <= now_length;
        next_column <= (next_column == LAST_COLUMN) ? 0 : (next_column + 1'b1);
      end
    end
    if (rst || (started && unusable)) begin
      stored <= 0;
      next_column <= 0;
    end
    if (rst) started <= 1'b0;
  end

  // The next symbol waits for the FIFO to empty, so the length and the column need no place in it.
  dfx_fifo #(
      .WIDTH(2 * Z_WORD), .ADDRESS_BITS(LAG_BITS)
  ) modes_fifo (
      .clk(clk), .rst(rst), .push(mode_valid),
      .data(in_window ? {mode_im, mode_re} : {(2 * Z_WORD) {1'b0}}), .last(&lag),
      .level(unused_level), .m_axis_tdata({z_im, z_re}), .m_axis_tlast(m_modes_tlast),
      .m_axis_tvalid(m_modes_tvalid), .m_axis_tready(m_modes_tready)
  );
  assign m_modes_tdata = {{(`DFX_COLUMN_BITS - COLUMN_BITS) {1'b0}}, column, length, z_im, z_re};
endmodule

`default_nettype wire
