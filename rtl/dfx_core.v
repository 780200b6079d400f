// The Doppler estimator, from received pilots to one result a symbol. This is the only module that
// chooses between the methods.
//
// The parameters belong together and the defaults only keep the module readable by tools:
// `dopplerfx export` writes a wrapper that sets them all from one configuration.
// Each X_WORD and X_FRAC is the format of the signal x; docs/formats.md describes them.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_core #(
    parameter REFINED = 0,  // the method: 0 `paper`, 1 `refined`, unless SPECTRAL is 1
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter BETA = 1,  // the lag of `paper`
    parameter ALPHA = 1,  // the forgetting factor, in ALPHA_WORD fraction bits
    parameter GAIN_SHIFT = 1,  // a new symbol weighs 2**-GAIN_SHIFT in a tracker
    parameter MEAN_SHIFT = 6,  // a new symbol weighs 2**-MEAN_SHIFT in the means of `refined`
    parameter LOADING_SHIFT = 4,  // the diagonal loading is 2**-LOADING_SHIFT of a symbol's energy
    parameter MEMORY = 2,  // the most snapshots that MDL counts
    parameter WARMUP = 0,  // updates that are flagged as too early
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter RX_WORD = 8,  // bits of a received pilot
    parameter RX_FRAC = 7,  // its fraction bits
    parameter PILOT_WORD = 8,  // bits of a known pilot
    parameter PILOT_FRAC = 6,  // its fraction bits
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
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter MEAN_WORD = 16,  // bits of a running mean of `refined`
    parameter MEAN_FRAC = 8,  // its fraction bits
    parameter CORR_WORD = 8,  // bits of a magnitude that is squared
    parameter ETA_WORD = 9,  // bits of eta, of which all but one are fraction bits
    parameter DOPPLER_WORD = 8,  // bits of fd Ts
    parameter RSQRT_INDEX_BITS = 1,  // the reciprocal root's table has 2**this rows an octave
    parameter RSQRT_STEP_BITS = 2,  // and 2**this steps a row
    parameter RSQRT_SLOPE_BITS = 4,  // bits of a row's slope
    parameter RSQRT_TABLE = 0,  // the rows, as dfx_table takes them
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0,  // the rows, as dfx_table takes them
    parameter J0_INDEX_BITS = 1,  // the table of inverse J0 has 2**this rows an octave
    parameter J0_STEP_BITS = 2,  // and 2**this steps a row
    parameter J0_SLOPE_BITS = 4,  // bits of a row's slope
    parameter J0_TABLE = 0,  // the rows, as dfx_table takes them
    parameter LAG_COUNT = 6,  // lags that `refined` measures
    // Those lags, a byte each with the first lowest: powers of two that rise from 1
    parameter [`DFX_LAGS_BITS(LAG_COUNT)-1:0] LAGS = {8'd32, 8'd16, 8'd8, 8'd4, 8'd2, 8'd1},
    parameter SPECTRAL = 0,  // 1 for the method `spectral`, to which the rest belong
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
    parameter AVERAGE_SHIFT = 1,  // a new round weighs no less than 2**-AVERAGE_SHIFT
    parameter FFT_WORD = 8,  // bits of a word of the transform
    parameter TWIDDLE_WORD = 8,  // bits of a coefficient, of which all but two are fraction bits
    parameter POWER_WORD = 12,  // bits of a point of a power spectrum
    parameter POWER_FRAC = 8,  // its fraction bits
    parameter POOL_WORD = 4,  // fraction bits of a point of the pooled spectrum
    parameter DOPPLER_FRAC = 8,  // fraction bits of fd Ts
    parameter TWIDDLE_TABLE = 0,  // the rows, as dfx_spectrum takes them
    // 1 for `refined` on uneven symbols, to which the rest belong. LAGS then counts from 1 by 1.
    parameter TIMED = 0,
    parameter [`DFX_TIMED_LAG_BITS*LAG_COUNT-1:0] TIMED_LAGS = 1,  // in symbols, the first lowest
    parameter [`DFX_STEP_FRAC*LAG_COUNT-1:0] STEP_LIMITS = 0,  // each lag's for dfx_lag_step
    parameter GUARD = 0,  // 1 for `spectral` with its guard
    parameter ENVELOPE = 0  // 1 for the method `envelope`; it needs GUARD
) (
    input wire clk,
    input wire rst,  // synchronous; one cycle is enough
    // {pilot_im, pilot_re, rx_im, rx_re}, each at the bottom of whole bytes; tlast ends a symbol.
    // With TIMED, the symbol's number is on top, where the exported wrapper puts s_axis_tuser.
    input wire [`DFX_INPUT_BITS(RX_WORD, PILOT_WORD, TIMED)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {snr, lag, flags, rank, eta, doppler}, in 16, 8, 8, 8, 32 and 32 bits. `spectral` has its
    // shift in the place of eta.
    output wire [`DFX_RESULT_BITS-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  // Verilog-2005 has no $error, so an illegal value asks for a module that is named after the rule.
  genvar i;
  generate
    if ((REFINED != 0) && (REFINED != 1)) begin : bad_method
      dfx_error_REFINED_must_be_0_or_1 error ();
    end
    if ((SPECTRAL != 0) && ((SPECTRAL != 1) || (REFINED != 0))) begin : bad_spectral
      dfx_error_SPECTRAL_must_be_0_or_1_and_not_go_with_REFINED error ();
    end
    if ((TIMED != 0) && ((TIMED != 1) || (REFINED != 1))) begin : bad_timed
      dfx_error_TIMED_must_be_0_or_1_and_needs_REFINED error ();
    end
    if ((GUARD != 0) && ((GUARD != 1) || (SPECTRAL != 1))) begin : bad_guard
      dfx_error_GUARD_must_be_0_or_1_and_needs_SPECTRAL error ();
    end
    if ((ENVELOPE != 0) && ((ENVELOPE != 1) || (GUARD != 1))) begin : bad_envelope
      dfx_error_ENVELOPE_must_be_0_or_1_and_needs_GUARD error ();
    end
    if ((WINDOW < 64) || (WINDOW > 512) || (WINDOW != (1 << $clog2(WINDOW)))) begin : bad_window
      dfx_error_WINDOW_must_be_64_128_256_or_512 error ();
    end
    if ((DECIMATION > 64) || (DECIMATION != (1 << $clog2(DECIMATION)))) begin : bad_decimation
      dfx_error_DECIMATION_must_be_a_power_of_two_up_to_64 error ();
    end
    if ((AVERAGE_SHIFT < 1) || (AVERAGE_SHIFT > 7)) begin : bad_average
      dfx_error_AVERAGE_SHIFT_must_be_1_to_7 error ();
    end
    if ((PILOTS < 8) || (PILOTS > 512)) begin : bad_pilots
      dfx_error_PILOTS_must_be_8_to_512 error ();
    end
    if ((MAX_RANK < 2) || (MAX_RANK > 16) || (MAX_RANK >= PILOTS)) begin : bad_rank
      dfx_error_MAX_RANK_must_be_2_to_16_and_below_PILOTS error ();
    end
    if ((LANES < 1) || (LANES > 64)) begin : bad_lanes
      dfx_error_LANES_must_be_1_to_64 error ();
    end
    if ((BETA < 1) || (BETA > 3)) begin : bad_beta
      dfx_error_BETA_must_be_1_to_3 error ();
    end
    if ((ALPHA < 1) || ((ALPHA >> ALPHA_WORD) != 0)) begin : bad_alpha
      dfx_error_ALPHA_must_be_positive_and_fit_ALPHA_WORD error ();
    end
    if ((GAIN_SHIFT < 1) || (GAIN_SHIFT > 14)
        || (MEAN_SHIFT < 6) || (MEAN_SHIFT > 14)) begin : bad_shift
      dfx_error_GAIN_SHIFT_must_be_1_to_14_and_MEAN_SHIFT_6_to_14 error ();
    end
    if ((LOADING_SHIFT < 4) || (LOADING_SHIFT > 40)) begin : bad_loading
      dfx_error_LOADING_SHIFT_must_be_4_to_40 error ();
    end
    if ((MEMORY < 2) || (MEMORY > 10000) || (WARMUP < 0) || (WARMUP > 65535)) begin : bad_count
      dfx_error_MEMORY_must_be_2_to_10000_and_WARMUP_0_to_65535 error ();
    end
    if ((ROUNDING < `DFX_HALF_EVEN) || (ROUNDING > `DFX_TO_ZERO)) begin : bad_rounding
      dfx_error_ROUNDING_must_be_0_to_4 error ();
    end
    if ((RX_FRAC >= RX_WORD) || (PILOT_FRAC >= (PILOT_WORD - 1)) || (C_FRAC >= C_WORD)
        || (Q_FRAC >= Q_WORD) || (WORK_FRAC >= WORK_WORD) || (PROJ_FRAC >= PROJ_WORD)
        || (LOG_WORD != (LOG_FRAC + 6)) || (WORK_FRAC > (PROJ_FRAC + Q_FRAC))) begin : bad_fraction
      dfx_error_a_FRAC_does_not_fit_its_WORD error ();
    end
    if ((ETA_WORD > 31) || (DOPPLER_WORD > 32) || (CORR_WORD > 32) || (DIAG_WORD > 56)
        || (MEAN_WORD > 54) || (EXPONENT_WORD > 9) || (POWER_WORD > 46)) begin : bad_word
      dfx_error_a_WORD_is_too_long error ();
    end
    if ((RSQRT_TABLE == 0) || (LOG_TABLE == 0)
        || ((SPECTRAL != 0) ? (TWIDDLE_TABLE == 0) : (J0_TABLE == 0))) begin : bad_tables
      dfx_error_the_tables_are_missing_run_dopplerfx_export error ();
    end
    // The means have a lag index for lag 0 and for each other, the noise is measured at lag 1, and
    // dfx_inverse_j0 divides by a lag with a shift.
    if ((LAG_COUNT < 1) || (LAG_COUNT >= (1 << `DFX_LAG_INDEX_BITS))) begin : bad_lag_count
      dfx_error_LAG_COUNT_must_be_1_to_7 error ();
    end
    if (`DFX_LAG_AT(LAGS, 0) != 1) begin : bad_first_lag
      dfx_error_LAGS_must_start_with_1 error ();
    end
    for (i = 1; i < LAG_COUNT; i = i + 1) begin : each_lag
      localparam LAG = `DFX_LAG_AT(LAGS, i);
      localparam DOUBLES = (LAG > `DFX_LAG_AT(LAGS, i - 1)) && (LAG == (1 << $clog2(LAG)));
      localparam BITS = `DFX_TIMED_LAG_BITS;
      localparam RISES = TIMED_LAGS[i*BITS+:BITS] > TIMED_LAGS[(i-1)*BITS+:BITS];
      if ((TIMED == 0) && !DOUBLES) begin : bad_lag
        dfx_error_LAGS_must_be_rising_powers_of_two error ();
      end
      if ((TIMED != 0) && !(RISES && (LAG == (i + 1)))) begin : bad_timed_lag
        dfx_error_TIMED_LAGS_must_rise_and_LAGS_count_them error ();
      end
    end
  endgenerate

  localparam MODES_BITS = (SPECTRAL != 0) ? (`DFX_ROUND_BITS(WINDOW) + 2 * Z_WORD)
                        : (REFINED != 0)
                        ? `DFX_REFINED_MODES_BITS(PILOTS, H_WORD, Z_WORD, TIMED * LAG_COUNT)
                        : `DFX_PAPER_MODES_BITS(DIAG_WORD);

  // The benches watch these streams by name. A method leaves those that it lacks at zero, but a
  // missing block before the tracker passes on what it would take.
  wire [`DFX_LS_BITS(H_WORD, TIMED)-1:0] ls_tdata, envelope_tdata, guard_tdata;
  wire [`DFX_FLAG_BITS+DIAG_WORD-1:0] diag_tdata;
  wire [MODES_BITS-1:0] modes_tdata;
  wire [`DFX_FLAG_BITS+`DFX_RANK_BITS-1:0] rank_tdata;
  wire [`DFX_REPORT_BITS+2*`DFX_SQUARE_BITS(CORR_WORD)-1:0] corr_tdata;
  wire [`DFX_REPORT_BITS+ETA_WORD-1:0] eta_tdata;
  wire [`DFX_FLAG_BITS+`DFX_ROUND_BITS(WINDOW)+POWER_WORD-1:0] power_tdata;
  wire ls_tlast, diag_tlast, modes_tlast, rank_tlast, corr_tlast, eta_tlast, power_tlast;
  wire ls_tvalid, diag_tvalid, modes_tvalid, rank_tvalid, corr_tvalid, eta_tvalid, power_tvalid;
  wire ls_tready, diag_tready, modes_tready, rank_tready, corr_tready, eta_tready, power_tready;
  wire envelope_tlast, envelope_tvalid, envelope_tready;
  wire guard_tlast, guard_tvalid, guard_tready;

  dfx_ls #(
      .PILOTS(PILOTS), .ROUNDING(ROUNDING), .RX_WORD(RX_WORD), .RX_FRAC(RX_FRAC),
      .PILOT_WORD(PILOT_WORD), .PILOT_FRAC(PILOT_FRAC), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
      .TIMED(TIMED), .GUARD(GUARD)
  ) ls (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .m_axis_tdata(ls_tdata), .m_axis_tlast(ls_tlast),
      .m_axis_tvalid(ls_tvalid), .m_axis_tready(ls_tready)
  );

  generate
    if (ENVELOPE != 0) begin : of_powers
      dfx_envelope #(
          .PILOTS(PILOTS), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC)
      ) envelope (
          .clk(clk), .rst(rst),
          .s_axis_tdata(ls_tdata), .s_axis_tlast(ls_tlast),
          .s_axis_tvalid(ls_tvalid), .s_axis_tready(ls_tready),
          .m_axis_tdata(envelope_tdata), .m_axis_tlast(envelope_tlast),
          .m_axis_tvalid(envelope_tvalid), .m_axis_tready(envelope_tready)
      );
    end else begin : of_estimates
      assign envelope_tdata = ls_tdata;
      assign envelope_tlast = ls_tlast;
      assign envelope_tvalid = ls_tvalid;
      assign ls_tready = envelope_tready;
    end

    if (GUARD != 0) begin : guarded
      dfx_guard #(
          .PILOTS(PILOTS), .WINDOW(WINDOW), .DECIMATION(DECIMATION), .ROUNDING(ROUNDING),
          .H_WORD(H_WORD), .ENVELOPE(ENVELOPE)
      ) guard (
          .clk(clk), .rst(rst),
          .s_axis_tdata(envelope_tdata), .s_axis_tlast(envelope_tlast),
          .s_axis_tvalid(envelope_tvalid), .s_axis_tready(envelope_tready),
          .m_axis_tdata(guard_tdata), .m_axis_tlast(guard_tlast),
          .m_axis_tvalid(guard_tvalid), .m_axis_tready(guard_tready)
      );
    end else begin : unguarded
      assign guard_tdata = envelope_tdata;
      assign guard_tlast = envelope_tlast;
      assign guard_tvalid = envelope_tvalid;
      assign envelope_tready = guard_tready;
    end
  endgenerate

  dfx_mdl #(
      .MAX_RANK(MAX_RANK), .MEMORY(MEMORY), .WARMUP(WARMUP), .ROUNDING(ROUNDING),
      .DIAG_WORD(DIAG_WORD), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) mdl (
      .clk(clk), .rst(rst),
      .s_axis_tdata(diag_tdata), .s_axis_tlast(diag_tlast),
      .s_axis_tvalid(diag_tvalid), .s_axis_tready(diag_tready),
      .m_axis_tdata(rank_tdata), .m_axis_tlast(rank_tlast),
      .m_axis_tvalid(rank_tvalid), .m_axis_tready(rank_tready)
  );

  // Each method has its own tracker block, which feeds `mdl` above, and its own reader of
  // the modes.
  generate
    if (SPECTRAL != 0) begin : spectral
      dfx_spectral_tracker #(
          .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .WINDOW(WINDOW),
          .DECIMATION(DECIMATION),
          .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT), .LOADING_SHIFT(LOADING_SHIFT),
          .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC),
          .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD), .COEF_WORD(COEF_WORD),
          .A_WORD(A_WORD), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
          .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC),
          .RSQRT_WORD(RSQRT_WORD), .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD),
          .DIAG_FRAC(DIAG_FRAC), .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS),
          .RSQRT_STEP_BITS(RSQRT_STEP_BITS), .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS),
          .RSQRT_TABLE(RSQRT_TABLE), .REAL(ENVELOPE)
      ) trackers (
          .clk(clk), .rst(rst),
          .s_axis_tdata(guard_tdata), .s_axis_tlast(guard_tlast),
          .s_axis_tvalid(guard_tvalid), .s_axis_tready(guard_tready),
          .m_diag_tdata(diag_tdata), .m_diag_tlast(diag_tlast),
          .m_diag_tvalid(diag_tvalid), .m_diag_tready(diag_tready),
          .m_modes_tdata(modes_tdata), .m_modes_tlast(modes_tlast),
          .m_modes_tvalid(modes_tvalid), .m_modes_tready(modes_tready)
      );
      dfx_spectrum #(
          .WINDOW(WINDOW), .ROUNDING(ROUNDING), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC),
          .FFT_WORD(FFT_WORD), .TWIDDLE_WORD(TWIDDLE_WORD), .POWER_WORD(POWER_WORD),
          .POWER_FRAC(POWER_FRAC), .TWIDDLE_TABLE(TWIDDLE_TABLE)
      ) spectrum (
          .clk(clk), .rst(rst),
          .s_axis_tdata(modes_tdata), .s_axis_tlast(modes_tlast),
          .s_axis_tvalid(modes_tvalid), .s_axis_tready(modes_tready),
          .m_axis_tdata(power_tdata), .m_axis_tlast(power_tlast),
          .m_axis_tvalid(power_tvalid), .m_axis_tready(power_tready)
      );
      dfx_edges #(
          .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .WINDOW(WINDOW), .DECIMATION(DECIMATION),
          .AVERAGE_SHIFT(AVERAGE_SHIFT), .ROUNDING(ROUNDING), .POWER_WORD(POWER_WORD),
          .POOL_WORD(POOL_WORD), .DOPPLER_FRAC(DOPPLER_FRAC), .LOG_WORD(LOG_WORD),
          .LOG_FRAC(LOG_FRAC), .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
          .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE), .GUARD(GUARD),
          .ENVELOPE(ENVELOPE)
      ) edges (
          .clk(clk), .rst(rst),
          .s_power_tdata(power_tdata), .s_power_tlast(power_tlast),
          .s_power_tvalid(power_tvalid), .s_power_tready(power_tready),
          .s_rank_tdata(rank_tdata), .s_rank_tlast(rank_tlast),
          .s_rank_tvalid(rank_tvalid), .s_rank_tready(rank_tready),
          .m_axis_tdata(m_axis_tdata), .m_axis_tlast(m_axis_tlast),
          .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
      );
    end else if (REFINED != 0) begin : refined
      dfx_refined_tracker #(
          .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .LAG_COUNT(LAG_COUNT), .LAGS(LAGS),
          .TIMED(TIMED), .TIMED_LAGS(TIMED_LAGS),
          .ALPHA(ALPHA), .GAIN_SHIFT(GAIN_SHIFT), .LOADING_SHIFT(LOADING_SHIFT),
          .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC),
          .C_WORD(C_WORD), .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD), .COEF_WORD(COEF_WORD),
          .A_WORD(A_WORD), .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD),
          .WORK_FRAC(WORK_FRAC), .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC),
          .RSQRT_WORD(RSQRT_WORD), .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD),
          .DIAG_FRAC(DIAG_FRAC), .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS),
          .RSQRT_STEP_BITS(RSQRT_STEP_BITS), .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS),
          .RSQRT_TABLE(RSQRT_TABLE)
      ) trackers (
          .clk(clk), .rst(rst),
          .s_axis_tdata(guard_tdata), .s_axis_tlast(guard_tlast),
          .s_axis_tvalid(guard_tvalid), .s_axis_tready(guard_tready),
          .m_diag_tdata(diag_tdata), .m_diag_tlast(diag_tlast),
          .m_diag_tvalid(diag_tvalid), .m_diag_tready(diag_tready),
          .m_modes_tdata(modes_tdata), .m_modes_tlast(modes_tlast),
          .m_modes_tvalid(modes_tvalid), .m_modes_tready(modes_tready)
      );
      dfx_refined #(
          .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LAG_COUNT(LAG_COUNT), .LAGS(LAGS),
          .TIMED(TIMED), .STEP_LIMITS(STEP_LIMITS),
          .MEAN_SHIFT(MEAN_SHIFT), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC),
          .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .MEAN_WORD(MEAN_WORD), .MEAN_FRAC(MEAN_FRAC),
          .CORR_WORD(CORR_WORD), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
          .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
          .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
      ) correlation (
          .clk(clk), .rst(rst),
          .s_modes_tdata(modes_tdata), .s_modes_tlast(modes_tlast),
          .s_modes_tvalid(modes_tvalid), .s_modes_tready(modes_tready),
          .s_rank_tdata(rank_tdata), .s_rank_tlast(rank_tlast),
          .s_rank_tvalid(rank_tvalid), .s_rank_tready(rank_tready),
          .m_axis_tdata(corr_tdata), .m_axis_tlast(corr_tlast),
          .m_axis_tvalid(corr_tvalid), .m_axis_tready(corr_tready)
      );
    end else begin : paper
      wire unused_format = MEAN_FRAC == 0;
      dfx_paper_tracker #(
          .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LANES(LANES), .BETA(BETA), .ALPHA(ALPHA),
          .GAIN_SHIFT(GAIN_SHIFT), .LOADING_SHIFT(LOADING_SHIFT), .ROUNDING(ROUNDING),
          .H_WORD(H_WORD), .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC), .C_WORD(C_WORD),
          .C_FRAC(C_FRAC), .ALPHA_WORD(ALPHA_WORD), .COEF_WORD(COEF_WORD), .A_WORD(A_WORD),
          .EXPONENT_WORD(EXPONENT_WORD), .WORK_WORD(WORK_WORD), .WORK_FRAC(WORK_FRAC),
          .PROJ_WORD(PROJ_WORD), .PROJ_FRAC(PROJ_FRAC), .RSQRT_WORD(RSQRT_WORD), .Q_WORD(Q_WORD),
          .Q_FRAC(Q_FRAC), .DIAG_WORD(DIAG_WORD), .DIAG_FRAC(DIAG_FRAC),
          .RSQRT_INDEX_BITS(RSQRT_INDEX_BITS), .RSQRT_STEP_BITS(RSQRT_STEP_BITS),
          .RSQRT_SLOPE_BITS(RSQRT_SLOPE_BITS), .RSQRT_TABLE(RSQRT_TABLE)
      ) trackers (
          .clk(clk), .rst(rst),
          .s_axis_tdata(guard_tdata), .s_axis_tlast(guard_tlast),
          .s_axis_tvalid(guard_tvalid), .s_axis_tready(guard_tready),
          .m_diag_tdata(diag_tdata), .m_diag_tlast(diag_tlast),
          .m_diag_tvalid(diag_tvalid), .m_diag_tready(diag_tready),
          .m_modes_tdata(modes_tdata), .m_modes_tlast(modes_tlast),
          .m_modes_tvalid(modes_tvalid), .m_modes_tready(modes_tready)
      );
      dfx_paper #(
          .MAX_RANK(MAX_RANK), .BETA(BETA), .ROUNDING(ROUNDING), .DIAG_WORD(DIAG_WORD),
          .CORR_WORD(CORR_WORD)
      ) correlation (
          .clk(clk), .rst(rst),
          .s_modes_tdata(modes_tdata), .s_modes_tlast(modes_tlast),
          .s_modes_tvalid(modes_tvalid), .s_modes_tready(modes_tready),
          .s_rank_tdata(rank_tdata), .s_rank_tlast(rank_tlast),
          .s_rank_tvalid(rank_tvalid), .s_rank_tready(rank_tready),
          .m_axis_tdata(corr_tdata), .m_axis_tlast(corr_tlast),
          .m_axis_tvalid(corr_tvalid), .m_axis_tready(corr_tready)
      );
    end
  endgenerate

  // A correlation still has to become a Doppler.
  generate
    if (SPECTRAL != 0) begin : without_correlation
      assign {corr_tdata, corr_tlast, corr_tvalid, corr_tready} = 0;
      assign {eta_tdata, eta_tlast, eta_tvalid, eta_tready} = 0;
      wire unused_corr = &{corr_tdata, corr_tlast, corr_tvalid, corr_tready};
      wire unused_eta = &{eta_tdata, eta_tlast, eta_tvalid, eta_tready};
      wire unused_sizes = (MEAN_FRAC + J0_INDEX_BITS + J0_STEP_BITS + J0_SLOPE_BITS) == 0;
    end else begin : from_correlation
      assign {power_tdata, power_tlast, power_tvalid, power_tready} = 0;
      wire unused_power = &{power_tdata, power_tlast, power_tvalid, power_tready};
      wire unused_sizes = (FFT_WORD + TWIDDLE_WORD + POWER_FRAC + POOL_WORD + DOPPLER_FRAC) == 0;

      dfx_eta #(
          .ROUNDING(ROUNDING), .CORR_WORD(CORR_WORD), .ETA_WORD(ETA_WORD)
      ) ratio (
          .clk(clk), .rst(rst),
          .s_axis_tdata(corr_tdata), .s_axis_tlast(corr_tlast),
          .s_axis_tvalid(corr_tvalid), .s_axis_tready(corr_tready),
          .m_axis_tdata(eta_tdata), .m_axis_tlast(eta_tlast),
          .m_axis_tvalid(eta_tvalid), .m_axis_tready(eta_tready)
      );

      dfx_inverse_j0 #(
          .SCALE_BY_LAG(REFINED), .MEAN_SHIFT(MEAN_SHIFT), .ROUNDING(ROUNDING), .ETA_WORD(ETA_WORD),
          .DOPPLER_WORD(DOPPLER_WORD), .J0_INDEX_BITS(J0_INDEX_BITS), .J0_STEP_BITS(J0_STEP_BITS),
          .J0_SLOPE_BITS(J0_SLOPE_BITS), .J0_TABLE(J0_TABLE),
          .TIMED(TIMED), .LAG_COUNT(LAG_COUNT), .TIMED_LAGS(TIMED_LAGS)
      ) inverse_j0 (
          .clk(clk), .rst(rst),
          .s_axis_tdata(eta_tdata), .s_axis_tlast(eta_tlast),
          .s_axis_tvalid(eta_tvalid), .s_axis_tready(eta_tready),
          .m_axis_tdata(m_axis_tdata), .m_axis_tlast(m_axis_tlast),
          .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
      );
    end
  endgenerate
endmodule

`default_nettype wire
