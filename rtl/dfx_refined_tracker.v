// The tracker block of `refined`. It has one tracker, at lag 0, and the modes are the projections
// of H(n) and of each lag on that tracker's basis.
//
// A basis holds some of the noise of each symbol that it has seen, and would hand it back as
// signal. So the tracker follows the oldest symbol, and nothing starts until the history is full.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_refined_tracker #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter LAG_COUNT = 1,  // lags that `refined` measures
    parameter [`DFX_LAGS_BITS(LAG_COUNT)-1:0] LAGS = 1,  // those lags, rising from 1
    parameter TIMED = 0,  // 1 if each symbol comes with its number, so that they may be uneven
    parameter [`DFX_TIMED_LAG_BITS*LAG_COUNT-1:0] TIMED_LAGS = 1,  // then, in the place of LAGS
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
    // {flags, h_im, h_re}, exactly PILOTS beats a symbol; with TIMED, its number is on top
    input wire [`DFX_LS_BITS(H_WORD, TIMED)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, diag}, a beat a column
    output wire [`DFX_FLAG_BITS+DIAG_WORD-1:0] m_diag_tdata,
    output wire m_diag_tlast,
    output wire m_diag_tvalid,
    input wire m_diag_tready,
    // {held, change, power, z_im, z_re}: for each column, a beat for lag 0 and one for each of LAGS.
    // With TIMED, a bit for each lag is on top, which says that it has a partner.
    output wire [`DFX_REFINED_MODES_BITS(PILOTS, H_WORD, Z_WORD, TIMED*LAG_COUNT)-1:0] m_modes_tdata,
    output wire m_modes_tlast,
    output wire m_modes_tvalid,
    input wire m_modes_tready
);
  localparam [`DFX_LAG_BITS-1:0] LAG_0 = 0;
  localparam integer LONGEST_LAG = (TIMED != 0) ? `DFX_ROWS_BACK : `DFX_LAG_AT(LAGS, LAG_COUNT - 1);
  localparam PROBE_COUNT = 1 + LAG_COUNT;
  localparam BEATS = MAX_RANK * PROBE_COUNT;
  localparam BEAT_BITS = $clog2(BEATS);
  localparam [BEAT_BITS-1:0] LAST_BEAT = BEATS[BEAT_BITS-1:0] - 1'b1;
  localparam ENERGY_BITS = `DFX_ENERGY_BITS(PILOTS, H_WORD);

  wire start, held, power_valid, change_valid, mode_valid;
  wire [ENERGY_BITS-1:0] new_power, new_change;
  wire [Z_WORD-1:0] mode_re, mode_im, z_re, z_im;
  wire unused_diag_valid, unused_tracker, unused_last_column;
  wire [$clog2(MAX_RANK)-1:0] unused_column;
  wire [DIAG_WORD-1:0] unused_diag;
  wire [BEAT_BITS:0] unused_level;

  wire [`DFX_LS_BITS(H_WORD, 0)-1:0] h_tdata;
  wire h_tlast, h_tvalid, h_tready;
  wire [`DFX_LAGS_BITS(LAG_COUNT)-1:0] back;  // rows to each lag
  reg [ENERGY_BITS-1:0] power, change;

  genvar i;
  generate
    if (TIMED != 0) begin : uneven
      dfx_pairs #(
          .H_WORD(H_WORD), .LAG_COUNT(LAG_COUNT), .TIMED_LAGS(TIMED_LAGS)
      ) pairs (
          .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
          .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .m_axis_tdata(h_tdata),
          .m_axis_tlast(h_tlast), .m_axis_tvalid(h_tvalid), .m_axis_tready(h_tready),
          .start(start), .back(back)
      );
      wire [LAG_COUNT-1:0] paired;
      for (i = 0; i < LAG_COUNT; i = i + 1) begin : each_lag
        assign paired[i] = !held && (`DFX_LAG_AT(back, i) != 0);
      end
      assign m_modes_tdata = {paired, held, change, power, z_im, z_re};
    end else begin : even
      assign h_tdata = s_axis_tdata;
      assign h_tlast = s_axis_tlast;
      assign h_tvalid = s_axis_tvalid;
      assign s_axis_tready = h_tready;
      assign back = LAGS;
      assign m_modes_tdata = {held, change, power, z_im, z_re};
      wire unused_lags = &TIMED_LAGS;
    end
  endgenerate

  dfx_tracker #(
      .LONGEST_LAG(LONGEST_LAG), .REFILL(LONGEST_LAG), .TRACKERS(1), .DELAY(LONGEST_LAG),
      .TRACKER_LAGS(LAG_0), .PROBE_COUNT(PROBE_COUNT), .SKIPS_HELD(TIMED),
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT),
      .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
      .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD),
      .COEF_WORD(COEF_WORD), .A_WORD(A_WORD), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
      .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
      .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE)
  ) subspace (
      .clk(clk), .rst(rst), .s_axis_tdata(h_tdata), .s_axis_tlast(h_tlast),
      .s_axis_tvalid(h_tvalid), .s_axis_tready(h_tready), .m_diag_tdata(m_diag_tdata),
      .m_diag_tlast(m_diag_tlast), .m_diag_tvalid(m_diag_tvalid), .m_diag_tready(m_diag_tready),
      .room(!m_modes_tvalid), .start(start), .held(held), .power_valid(power_valid),
      .power(new_power), .change_valid(change_valid), .change(new_change), .mode_valid(mode_valid),
      .mode_re(mode_re), .mode_im(mode_im), .diag_valid(unused_diag_valid),
      .tracker(unused_tracker), .column(unused_column), .last_column(unused_last_column),
      .diag(unused_diag), .window_column({$clog2(MAX_RANK) {1'b0}}), .probe_lags({back, LAG_0})
  );

  // The next symbol waits for the FIFO to empty, so the energies need no place in it.
  reg [BEAT_BITS-1:0] beat;
  always @(posedge clk) begin
    if (start) beat <= 0;
    else if (mode_valid) beat <= beat + 1'b1;
    if (power_valid) power <= new_power;
    if (change_valid) change <= new_change;
  end

  dfx_fifo #(
      .WIDTH(2 * Z_WORD), .ADDRESS_BITS(BEAT_BITS)
  ) modes_fifo (
      .clk(clk), .rst(rst), .push(mode_valid), .data({mode_im, mode_re}), .last(beat == LAST_BEAT),
      .level(unused_level), .m_axis_tdata({z_im, z_re}), .m_axis_tlast(m_modes_tlast),
      .m_axis_tvalid(m_modes_tvalid), .m_axis_tready(m_modes_tready)
  );
endmodule

`default_nettype wire
