// The QR subspace trackers: lag beta and then lag 0 for `paper`, or lag 0 alone for `refined`.
// It takes the next symbol in while it works, and every symbol takes the same number of cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_tracker #(
    parameter REFINED = 0,
    parameter PILOTS = 8,
    parameter MAX_RANK = 2,
    parameter LANES = 1,
    parameter BETA = 1,
    parameter ALPHA = 1,
    parameter GAIN_SHIFT = 1,
    parameter LOADING_SHIFT = 4,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8, parameter H_FRAC = 7,
    parameter Z_WORD = 8, parameter Z_FRAC = 3,
    parameter C_WORD = 8, parameter C_FRAC = 6,
    parameter ALPHA_WORD = 7,
    parameter COEF_WORD = 8,
    parameter A_WORD = 8,
    parameter EXPONENT_WORD = 8,
    parameter WORK_WORD = 8, parameter WORK_FRAC = 5,
    parameter PROJ_WORD = 8, parameter PROJ_FRAC = 2,
    parameter RSQRT_WORD = 7,
    parameter Q_WORD = 8, parameter Q_FRAC = 6,
    parameter DIAG_WORD = 12, parameter DIAG_FRAC = 8,
    parameter RSQRT_INDEX_BITS = 1, parameter RSQRT_STEP_BITS = 2, parameter RSQRT_SLOPE_BITS = 4,
    parameter RSQRT_TABLE = 0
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
    // `paper`: {diag_beta, diag}, a beat a column
    // `refined`: {held, change, power, z_im, z_re}, for each column a beat a lag, from lag 0
    output wire [`DFX_MODES_BITS(REFINED, PILOTS, H_WORD, Z_WORD, DIAG_WORD)-1:0] m_modes_tdata,
    output wire m_modes_tlast,
    output wire m_modes_tvalid,
    input wire m_modes_tready
);
  localparam ROWS = (PILOTS + LANES - 1) / LANES;
  localparam ROW_BITS = `DFX_MAX($clog2(ROWS), 1);
  localparam TREE_LEVELS = `DFX_MAX($clog2(LANES), 1);
  localparam LONGEST_LAG = REFINED != 0 ? 1 << `DFX_LAGS - 1 : BETA;
  localparam SLOTS = LONGEST_LAG + 2;
  localparam PROBES = REFINED != 0 ? `DFX_ENERGY_PROBES + 1 + `DFX_LAGS : 0;
  localparam K_BITS = $clog2(`DFX_MAX(MAX_RANK + 2, PROBES));
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam [K_BITS-1:0] LAST_COLUMN = MAX_RANK[K_BITS-1:0] - 1'b1;

  localparam Y_VECTOR = `DFX_MAX(H_WORD, `DFX_MAX(WORK_WORD, Q_WORD));
  localparam X_BITS = `DFX_MAX(Y_VECTOR, A_WORD);
  localparam Y_SCALAR = `DFX_MAX(COEF_WORD, `DFX_MAX(PROJ_WORD, RSQRT_WORD + 1));
  localparam Y_BITS = `DFX_MAX(Y_VECTOR, Y_SCALAR);
  // Room for the longest sum, or for the integer bits of `work` in DEFLATE
  localparam GROWTH = $clog2(`DFX_MAX(PILOTS, MAX_RANK + 2)) + 1;
  localparam SUM_BITS = X_BITS + Y_BITS + `DFX_MAX(GROWTH, WORK_WORD - WORK_FRAC);

  wire [LANES-1:0] write_h;
  wire [$clog2(SLOTS)+ROW_BITS-1:0] write_h_address;
  wire [2*H_WORD-1:0] write_h_data;
  wire [$clog2(SLOTS)-1:0] head;
  wire [`DFX_FLAG_BITS-1:0] flags;
  wire pending, start;
  wire held = flags[`DFX_HELD];

  dfx_history #(
      .LANES(LANES), .ROWS(ROWS), .ROW_BITS(ROW_BITS), .SLOTS(SLOTS),
      .REFILL(REFINED != 0 ? LONGEST_LAG : 0), .H_WORD(H_WORD)
  ) history (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .write(write_h), .write_address(write_h_address), .write_data(write_h_data),
      .pending(pending), .start(start), .head(head), .flags(flags)
  );

  wire [3:0] phase;
  wire [K_BITS-1:0] j, k;
  wire [ROW_BITS-1:0] row;
  wire tracker, bank, issue, first, last;

  dfx_sequencer #(
      .REFINED(REFINED), .MAX_RANK(MAX_RANK), .ROWS(ROWS), .ROW_BITS(ROW_BITS), .K_BITS(K_BITS),
      .TREE_LEVELS(TREE_LEVELS)
  ) sequencer (
      .clk(clk), .rst(rst), .ready(pending && !m_diag_tvalid && !m_modes_tvalid), .held(held),
      .start(start), .phase(phase), .tracker(tracker), .bank(bank), .j(j),
      .issue(issue), .k(k), .row(row), .first(first), .last(last)
  );

  wire dot_valid, storing_a, probe_valid, coef_valid, proj_valid, diag_valid, collapsed;
  wire [K_BITS-1:0] dot_k, coef_k, proj_k;
  wire [SUM_BITS-1:0] dot_re, dot_im;
  wire [6:0] size;
  wire [Z_WORD-1:0] z_re, z_im;
  wire [COEF_WORD-1:0] coef_re, coef_im;
  wire [EXPONENT_WORD-1:0] exponent;
  wire [RSQRT_WORD-1:0] rsqrt;
  wire [5:0] half_octave;
  wire [PROJ_WORD-1:0] proj_re, proj_im;
  wire [DIAG_WORD-1:0] diag;
  wire [2:0] clipped;

  wire [2*Y_BITS-1:0] scalar = coef_valid ? {
    {(Y_BITS - COEF_WORD) {coef_im[COEF_WORD-1]}}, coef_im,
    {(Y_BITS - COEF_WORD) {coef_re[COEF_WORD-1]}}, coef_re
  } : {
    {(Y_BITS - PROJ_WORD) {proj_im[PROJ_WORD-1]}}, proj_im,
    {(Y_BITS - PROJ_WORD) {proj_re[PROJ_WORD-1]}}, proj_re
  };

  dfx_lanes #(
      .REFINED(REFINED), .MAX_RANK(MAX_RANK), .LANES(LANES), .ROUNDING(ROUNDING), .H_WORD(H_WORD),
      .A_WORD(A_WORD), .WORK_WORD(WORK_WORD), .WORK_FRAC(WORK_FRAC), .PROJ_FRAC(PROJ_FRAC),
      .RSQRT_WORD(RSQRT_WORD), .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .X_BITS(X_BITS), .Y_BITS(Y_BITS),
      .SUM_BITS(SUM_BITS), .SLOTS(SLOTS), .ROW_BITS(ROW_BITS), .K_BITS(K_BITS),
      .TREE_LEVELS(TREE_LEVELS)
  ) lanes (
      .clk(clk), .rst(rst), .write_h(write_h), .write_h_address(write_h_address),
      .write_h_data(write_h_data), .head(head), .held(held), .phase(phase), .tracker(tracker),
      .bank(bank), .j(j), .issue(issue), .k(k), .row(row), .first(first), .last(last),
      .write_scalar(coef_valid || proj_valid), .scalar_k(coef_valid ? coef_k : proj_k),
      .scalar(scalar), .rsqrt(rsqrt), .half_octave(half_octave), .collapsed(collapsed),
      .dot_valid(dot_valid), .dot_k(dot_k), .dot_re(dot_re), .dot_im(dot_im),
      .size(size), .storing_a(storing_a), .clipped(clipped[0])
  );

  dfx_weights #(
      .REFINED(REFINED), .MAX_RANK(MAX_RANK), .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT),
      .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
      .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD),
      .COEF_WORD(COEF_WORD), .EXPONENT_WORD(EXPONENT_WORD), .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC),
      .PILOTS(PILOTS), .X_BITS(X_BITS), .SUM_BITS(SUM_BITS), .K_BITS(K_BITS)
  ) weights (
      .clk(clk), .rst(rst), .phase(phase), .tracker(tracker), .bank(bank), .j(j),
      .issue(issue), .k(k), .dot_valid(dot_valid), .dot_k(dot_k), .dot_re(dot_re), .dot_im(dot_im),
      .size(size), .storing_a(storing_a), .probe_valid(probe_valid), .z_re(z_re), .z_im(z_im),
      .coef_valid(coef_valid), .coef_k(coef_k), .coef_re(coef_re), .coef_im(coef_im),
      .exponent(exponent), .clipped(clipped[1])
  );

  dfx_gram_schmidt #(
      .ROUNDING(ROUNDING), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
      .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
      .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE),
      .PILOTS(PILOTS), .X_BITS(X_BITS), .SUM_BITS(SUM_BITS), .K_BITS(K_BITS)
  ) gram_schmidt (
      .clk(clk), .rst(rst), .phase(phase), .j(j), .dot_valid(dot_valid), .dot_k(dot_k),
      .dot_re(dot_re), .dot_im(dot_im), .exponent(exponent), .rsqrt(rsqrt),
      .half_octave(half_octave), .collapsed(collapsed), .proj_valid(proj_valid), .proj_k(proj_k),
      .proj_re(proj_re), .proj_im(proj_im), .diag_valid(diag_valid), .diag(diag),
      .clipped(clipped[2])
  );

  reg saturated;
  always @(posedge clk) saturated <= !start && (saturated || |clipped);

  // A held symbol reports zeros.
  wire last_column = j == LAST_COLUMN;
  wire push_diag = diag_valid && !tracker;
  wire [DIAG_WORD-1:0] reported = held ? 0 : diag;
  wire [`DFX_FLAG_BITS-1:0] final_flags = flags | `DFX_FLAG(`DFX_SATURATED, saturated && !held);
  wire [COLUMN_BITS:0] unused_diag_level;

  dfx_fifo #(.WIDTH(`DFX_FLAG_BITS + DIAG_WORD), .ADDRESS_BITS(COLUMN_BITS)) diag_fifo (
      .clk(clk), .rst(rst), .push(push_diag), .last(last_column), .level(unused_diag_level),
      .data({last_column ? final_flags : {`DFX_FLAG_BITS{1'b0}}, reported}),
      .m_axis_tdata(m_diag_tdata), .m_axis_tlast(m_diag_tlast),
      .m_axis_tvalid(m_diag_tvalid), .m_axis_tready(m_diag_tready)
  );

  generate
    if (REFINED != 0) begin : refined
      localparam BEATS = MAX_RANK * (1 + `DFX_LAGS);
      localparam BEAT_BITS = $clog2(BEATS);
      localparam ENERGY_BITS = `DFX_ENERGY_BITS(PILOTS, H_WORD);
      localparam CHANGE_DROP = `DFX_MAX(H_WORD + 1 - WORK_WORD, 0);  // what CHANGE rounded off
      localparam CHANGE_BITS = ENERGY_BITS - 2 * CHANGE_DROP;
      wire [SUM_BITS:0] energy = {1'b0, dot_re};
      wire [BEAT_BITS:0] unused_level;
      wire unused_energy = &energy;

      // The next symbol waits for the FIFO to empty, so the energies need no place in it.
      reg [BEAT_BITS-1:0] beat;
      reg [ENERGY_BITS-1:0] power, change;
      always @(posedge clk)
        if (start) {beat, power, change} <= 0;
        else if (phase == `DFX_PROBE) begin
          if (probe_valid) beat <= beat + 1'b1;
          if (dot_valid && !held && dot_k == 0) power <= energy[X_BITS-H_WORD+:ENERGY_BITS];
          if (dot_valid && !held && dot_k == 1)
            change <= {energy[X_BITS-WORK_WORD+:CHANGE_BITS], {(2 * CHANGE_DROP) {1'b0}}};
        end
      assign m_modes_tdata[2*Z_WORD+:2*ENERGY_BITS+1] = {held, change, power};

      dfx_fifo #(.WIDTH(2 * Z_WORD), .ADDRESS_BITS(BEAT_BITS)) modes_fifo (
          .clk(clk), .rst(rst), .push(probe_valid), .data(held ? {(2 * Z_WORD) {1'b0}} : {z_im, z_re}),
          .last(beat == BEATS[BEAT_BITS-1:0] - 1'b1), .level(unused_level),
          .m_axis_tdata(m_modes_tdata[2*Z_WORD-1:0]), .m_axis_tlast(m_modes_tlast),
          .m_axis_tvalid(m_modes_tvalid), .m_axis_tready(m_modes_tready)
      );
    end else begin : paper
      wire [DIAG_WORD-1:0] diag_beta;
      wire [COLUMN_BITS:0] unused_level;
      wire unused_probe = &{probe_valid, z_re, z_im};

      dfx_ram #(.WIDTH(DIAG_WORD), .DEPTH(MAX_RANK)) first_diagonal (
          .clk(clk), .write(diag_valid && tracker), .write_address(j[COLUMN_BITS-1:0]),
          .write_data(reported), .read(phase == `DFX_NORM), .read_address(j[COLUMN_BITS-1:0]),
          .read_data(diag_beta)
      );
      dfx_fifo #(.WIDTH(2 * DIAG_WORD), .ADDRESS_BITS(COLUMN_BITS)) modes_fifo (
          .clk(clk), .rst(rst), .push(push_diag), .data({diag_beta, reported}),
          .last(last_column), .level(unused_level),
          .m_axis_tdata(m_modes_tdata), .m_axis_tlast(m_modes_tlast),
          .m_axis_tvalid(m_modes_tvalid), .m_axis_tready(m_modes_tready)
      );
    end
  endgenerate
endmodule

`default_nettype wire
