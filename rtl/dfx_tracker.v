// One or two QR subspace trackers on a history of LS estimates. It takes the next symbol in while
// it works, and every symbol takes the same number of cycles.
//
// It knows no method. Its parameters say what to track and what to probe, and it reports each
// result as it comes. The module around it collects those into its method's `modes` stream.
// TRACKER_LAGS has its longest last.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_tracker #(
    parameter LONGEST_LAG = 1,  // how far back the history reaches, unless there is a WINDOW
    parameter REFILL = 0,  // symbols to hold after a reset; until then the history reads as zeros
    parameter TRACKERS = 1,  // 1 or 2
    parameter DELAY = 0,  // every tracker follows H(n - DELAY)
    parameter [`DFX_LAGS_BITS(TRACKERS)-1:0] TRACKER_LAGS = 0,  // the lag that each correlates at
    parameter WINDOW = 0,  // symbols that are projected on one column of Q; 0 for no WINDOW
    parameter PROBE_COUNT = 0,  // symbols that are projected on each column of Q; 0 for no PROBE
    parameter SKIPS_HELD = 0,  // 1 to leave a held symbol out of the history; see dfx_history
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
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
    // {flags, diag} of tracker 0, a beat a column
    output wire [`DFX_FLAG_BITS+DIAG_WORD-1:0] m_diag_tdata,
    output wire m_diag_tlast,
    output wire m_diag_tvalid,
    input wire m_diag_tready,
    // The results, which cannot stall. Those of a held symbol come as usual, but are zeros.
    input wire room,  // for all the results of a symbol
    input wire [$clog2(MAX_RANK)-1:0] window_column,  // for the symbol that is next to start
    input wire [`DFX_LAGS_BITS(PROBE_COUNT)-1:0] probe_lags,  // of the present symbol, in rows
    output wire start,  // of a symbol
    output wire held,  // from the cycle after `start`
    // PROBE gives |H(n)|**2, its change from the first lag, and for each column a mode for each lag.
    // WINDOW gives only modes, one for each symbol of the history, from the newest.
    output wire power_valid,
    output wire [`DFX_ENERGY_BITS(PILOTS, H_WORD)-1:0] power,
    output wire change_valid,
    output wire [`DFX_ENERGY_BITS(PILOTS, H_WORD)-1:0] change,
    output wire mode_valid,
    output wire [Z_WORD-1:0] mode_re,
    output wire [Z_WORD-1:0] mode_im,
    // Each tracker gives R's diagonal. `tracker` and `column` stand still for some cycles before.
    output wire diag_valid,
    output wire tracker,
    output wire [$clog2(MAX_RANK)-1:0] column,
    output wire last_column,
    output wire [DIAG_WORD-1:0] diag
);
  localparam ROWS = (PILOTS + LANES - 1) / LANES;
  localparam ROW_BITS = `DFX_MAX($clog2(ROWS), 1);
  localparam TREE_LEVELS = `DFX_MAX($clog2(LANES), 1);
  // The history holds the present symbol and the next. A window gives up its oldest for the next.
  localparam SLOTS = (WINDOW != 0) ? WINDOW : (LONGEST_LAG + 2);
  localparam TERMS = MAX_RANK + 2;  // of a column of A: the old columns, the input and the loading
  localparam K_BITS = $clog2(`DFX_MAX(`DFX_MAX(TERMS, `DFX_ENERGY_PROBES + PROBE_COUNT), WINDOW));
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam [K_BITS-1:0] LAST_COLUMN = MAX_RANK[K_BITS-1:0] - 1'b1;

  localparam Y_VECTOR = `DFX_MAX(H_WORD, `DFX_MAX(WORK_WORD, Q_WORD));
  localparam X_BITS = `DFX_MAX(Y_VECTOR, A_WORD);
  localparam Y_SCALAR = `DFX_MAX(COEF_WORD, `DFX_MAX(PROJ_WORD, RSQRT_WORD + 1));
  localparam Y_BITS = `DFX_MAX(Y_VECTOR, Y_SCALAR);
  // Room for the longest sum, or for the integer bits of `work` in DEFLATE
  localparam GROWTH = $clog2(`DFX_MAX(PILOTS, TERMS)) + 1;
  localparam SUM_BITS = X_BITS + Y_BITS + `DFX_MAX(GROWTH, WORK_WORD - WORK_FRAC);

  // Verilog-2005 has no $error; see dfx_core.
  localparam LONGEST_TRACKED = DELAY + `DFX_LAG_AT(TRACKER_LAGS, TRACKERS - 1);
  localparam BAD_TRACKERS = (TRACKERS < 1) || (TRACKERS > 2);
  localparam BAD_LAGS = LONGEST_LAG < LONGEST_TRACKED;
  generate
    if (BAD_TRACKERS) begin : bad_trackers
      dfx_error_TRACKERS_must_be_1_or_2 error ();
    end
    if (BAD_LAGS) begin : bad_lags
      dfx_error_LONGEST_LAG_must_cover_every_lag error ();
    end
  endgenerate

  wire [LANES-1:0] write_h;
  wire [$clog2(SLOTS)+ROW_BITS-1:0] write_h_address;
  wire [2*H_WORD-1:0] write_h_data;
  wire [$clog2(SLOTS)-1:0] head;
  wire [`DFX_FLAG_BITS-1:0] flags;
  wire [3:0] phase;
  wire pending;
  wire slots_in_use = (WINDOW != 0) && (phase == `DFX_WINDOW);
  assign held = flags[`DFX_HELD];

  dfx_history #(
      .LANES(LANES), .ROWS(ROWS), .ROW_BITS(ROW_BITS), .SLOTS(SLOTS), .REFILL(REFILL),
      .SKIPS_HELD(SKIPS_HELD), .H_WORD(H_WORD)
  ) history (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .write(write_h), .write_address(write_h_address), .write_data(write_h_data),
      .slots_in_use(slots_in_use), .pending(pending), .start(start), .head(head), .flags(flags)
  );

  wire [K_BITS-1:0] j, k;
  wire [ROW_BITS-1:0] row;
  wire dots, bank, issue, first, last;
  wire ready = pending && room && !m_diag_tvalid;

  dfx_sequencer #(
      .MAX_RANK(MAX_RANK), .TRACKERS(TRACKERS), .PROBE_COUNT(PROBE_COUNT), .ROWS(ROWS),
      .WINDOW(WINDOW), .ROW_BITS(ROW_BITS), .K_BITS(K_BITS), .TREE_LEVELS(TREE_LEVELS)
  ) sequencer (
      .clk(clk), .rst(rst), .ready(ready), .held(held), .start(start), .phase(phase), .dots(dots),
      .tracker(tracker), .bank(bank), .j(j), .issue(issue), .k(k), .row(row), .first(first),
      .last(last), .window_column(window_column)
  );

  wire dot_valid, storing_a, coef_valid, proj_valid, collapsed;
  wire [K_BITS-1:0] dot_k, coef_k, proj_k;
  wire [SUM_BITS-1:0] dot_re, dot_im;
  wire [6:0] size;
  wire [Z_WORD-1:0] z_re, z_im;
  wire [COEF_WORD-1:0] coef_re, coef_im;
  wire [EXPONENT_WORD-1:0] exponent;
  wire [RSQRT_WORD-1:0] rsqrt;
  wire [5:0] half_octave;
  wire [PROJ_WORD-1:0] proj_re, proj_im;
  wire [DIAG_WORD-1:0] r_diagonal;
  wire lanes_clipped, weights_clipped, r_clipped;

  // The lanes multiply by ALIGN's coefficients in COMBINE, and by PROJECT's row of R in DEFLATE.
  wire [Y_BITS-1:0] wide_coef_re = {{(Y_BITS - COEF_WORD) {coef_re[COEF_WORD-1]}}, coef_re};
  wire [Y_BITS-1:0] wide_coef_im = {{(Y_BITS - COEF_WORD) {coef_im[COEF_WORD-1]}}, coef_im};
  wire [Y_BITS-1:0] wide_proj_re = {{(Y_BITS - PROJ_WORD) {proj_re[PROJ_WORD-1]}}, proj_re};
  wire [Y_BITS-1:0] wide_proj_im = {{(Y_BITS - PROJ_WORD) {proj_im[PROJ_WORD-1]}}, proj_im};
  wire write_scalar = coef_valid || proj_valid;
  wire [K_BITS-1:0] scalar_k = coef_valid ? coef_k : proj_k;
  wire [Y_BITS-1:0] scalar_re = coef_valid ? wide_coef_re : wide_proj_re;
  wire [Y_BITS-1:0] scalar_im = coef_valid ? wide_coef_im : wide_proj_im;

  dfx_lanes #(
      .MAX_RANK(MAX_RANK), .LANES(LANES), .TRACKERS(TRACKERS), .DELAY(DELAY),
      .TRACKER_LAGS(TRACKER_LAGS), .PROBE_COUNT(PROBE_COUNT),
      .ROUNDING(ROUNDING), .H_WORD(H_WORD), .A_WORD(A_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD), .Q_WORD(Q_WORD),
      .Q_FRAC(Q_FRAC), .X_BITS(X_BITS), .Y_BITS(Y_BITS), .SUM_BITS(SUM_BITS), .SLOTS(SLOTS),
      .ROW_BITS(ROW_BITS), .K_BITS(K_BITS), .TREE_LEVELS(TREE_LEVELS), .WINDOW(WINDOW), .REAL(REAL)
  ) lanes (
      .clk(clk), .rst(rst), .write_h(write_h), .write_h_address(write_h_address),
      .write_h_data(write_h_data), .head(head), .probe_lags(probe_lags), .held(held),
      .phase(phase), .dots(dots),
      .tracker(tracker), .bank(bank), .j(j), .issue(issue), .k(k), .row(row), .first(first),
      .last(last), .write_scalar(write_scalar), .scalar_k(scalar_k), .scalar_re(scalar_re),
      .scalar_im(scalar_im), .rsqrt(rsqrt), .half_octave(half_octave), .collapsed(collapsed),
      .dot_valid(dot_valid), .dot_k(dot_k), .dot_re(dot_re), .dot_im(dot_im), .size(size),
      .storing_a(storing_a), .clipped(lanes_clipped)
  );

  dfx_weights #(
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .PROBE_COUNT(PROBE_COUNT), .ALPHA(ALPHA),
      .GAIN_SHIFT(GAIN_SHIFT), .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD),
      .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD), .C_FRAC(C_FRAC),
      .ALPHA_WORD(ALPHA_WORD), .COEF_WORD(COEF_WORD), .EXPONENT_WORD(EXPONENT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .X_BITS(X_BITS), .SUM_BITS(SUM_BITS), .K_BITS(K_BITS),
      .WINDOW(WINDOW)
  ) weights (
      .clk(clk), .rst(rst), .phase(phase), .tracker(tracker), .bank(bank), .j(j), .issue(issue),
      .k(k), .dot_valid(dot_valid), .dot_k(dot_k), .dot_re(dot_re), .dot_im(dot_im), .size(size),
      .storing_a(storing_a), .probe_valid(mode_valid), .z_re(z_re), .z_im(z_im),
      .coef_valid(coef_valid), .coef_k(coef_k), .coef_re(coef_re), .coef_im(coef_im),
      .exponent(exponent), .clipped(weights_clipped)
  );

  dfx_gram_schmidt #(
      .PILOTS(PILOTS), .ROUNDING(ROUNDING), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD),
      .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
      .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
      .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE), .X_BITS(X_BITS),
      .SUM_BITS(SUM_BITS), .K_BITS(K_BITS)
  ) gram_schmidt (
      .clk(clk), .rst(rst), .phase(phase), .j(j), .dot_valid(dot_valid), .dot_k(dot_k),
      .dot_re(dot_re), .dot_im(dot_im), .exponent(exponent), .rsqrt(rsqrt),
      .half_octave(half_octave), .collapsed(collapsed), .proj_valid(proj_valid), .proj_k(proj_k),
      .proj_re(proj_re), .proj_im(proj_im), .diag_valid(diag_valid), .diag(r_diagonal),
      .clipped(r_clipped)
  );

  // An energy is an inner product without the zeros that aligned x to the top of X_BITS.
  localparam ENERGY_BITS = `DFX_ENERGY_BITS(PILOTS, H_WORD);
  localparam POWER_AT = X_BITS - H_WORD;
  localparam CHANGE_AT = X_BITS - WORK_WORD;
  localparam CHANGE_DROP = 2 * `DFX_MAX(H_WORD + 1 - WORK_WORD, 0);  // what CHANGE rounded off
  localparam CHANGE_BITS = ENERGY_BITS - CHANGE_DROP;
  wire probed = (PROBE_COUNT != 0) && (phase == `DFX_PROBE) && dot_valid;
  wire [SUM_BITS:0] energy = held ? 0 : {1'b0, dot_re};
  wire unused_energy = &energy;

  assign power_valid = probed && (dot_k == `DFX_POWER_PROBE);
  assign power = energy[POWER_AT+:ENERGY_BITS];
  assign change_valid = probed && (dot_k == `DFX_CHANGE_PROBE);
  assign change = {energy[CHANGE_AT+:CHANGE_BITS], {CHANGE_DROP{1'b0}}};
  assign mode_re = held ? 0 : z_re;
  assign mode_im = held ? 0 : z_im;
  assign column = j[COLUMN_BITS-1:0];
  assign last_column = j == LAST_COLUMN;
  assign diag = held ? 0 : r_diagonal;

  // The flags of a symbol go with its last column.
  reg saturated;
  wire clipped = lanes_clipped || weights_clipped || r_clipped;
  always @(posedge clk) saturated <= !start && (saturated || clipped);

  wire [`DFX_FLAG_BITS-1:0] final_flags = flags | `DFX_FLAG(`DFX_SATURATED, saturated && !held);
  wire [`DFX_FLAG_BITS-1:0] diag_flags = last_column ? final_flags : 0;
  wire [COLUMN_BITS:0] unused_level;

  dfx_fifo #(
      .WIDTH(`DFX_FLAG_BITS + DIAG_WORD), .ADDRESS_BITS(COLUMN_BITS)
  ) diag_fifo (
      .clk(clk), .rst(rst), .push(diag_valid && !tracker), .data({diag_flags, diag}),
      .last(last_column), .level(unused_level),
      .m_axis_tdata(m_diag_tdata), .m_axis_tlast(m_diag_tlast),
      .m_axis_tvalid(m_diag_tvalid), .m_axis_tready(m_diag_tready)
  );
endmodule

`default_nettype wire
