// The correlation of `refined`. A first pass pools lag 1 as it is, for the noise and to see whether
// there is a signal. Then each lag is pooled with the noise taken out and the strong modes weighted
// down, and the first with eta**2 < 2/3, or else the longest, is sent on as num / den.
//
// With TIMED, the first of the lags stands for lag 1. Each has its own limit on eta, and the search
// also stops before a lag that has had too few pairs.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_refined #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LAG_COUNT = 1,  // lags that `refined` measures
    parameter [`DFX_LAGS_BITS(LAG_COUNT)-1:0] LAGS = 1,  // what the result says for each
    parameter TIMED = 0,  // 1 if each symbol comes with its number, so that they may be uneven
    parameter [`DFX_STEP_FRAC*LAG_COUNT-1:0] STEP_LIMITS = 0,  // then, each lag's for dfx_lag_step
    parameter MEAN_SHIFT = 6,  // a new symbol weighs 2**-MEAN_SHIFT in the means of `refined`
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter H_FRAC = 7,  // its fraction bits
    parameter Z_WORD = 8,  // bits of a mode, z = q^H H
    parameter Z_FRAC = 3,  // its fraction bits
    parameter MEAN_WORD = 16,  // bits of a running mean of `refined`
    parameter MEAN_FRAC = 8,  // its fraction bits
    parameter CORR_WORD = 8,  // bits of a magnitude that is squared
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire rst,
    // {held, change, power, z_im, z_re}; with TIMED, a bit for each lag is on top
    input wire [`DFX_REFINED_MODES_BITS(PILOTS, H_WORD, Z_WORD, TIMED*LAG_COUNT)-1:0] s_modes_tdata,
    input wire s_modes_tlast,
    input wire s_modes_tvalid,
    output wire s_modes_tready,
    // {flags, rank}
    input wire [`DFX_FLAG_BITS+`DFX_RANK_BITS-1:0] s_rank_tdata,
    input wire s_rank_tlast,
    input wire s_rank_tvalid,
    output wire s_rank_tready,
    // {snr, lag, flags, rank, den, num}
    output wire [`DFX_REPORT_BITS+2*`DFX_SQUARE_BITS(CORR_WORD)-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam MODE_BITS = $clog2(MAX_RANK);
  localparam TERM_BITS = MEAN_WORD + 1;  // a mean less the noise
  localparam POOL_BITS = TERM_BITS + 2 + `DFX_RANK_BITS;  // times 4, and summed over the modes
  localparam SQUARE_BITS = `DFX_SQUARE_BITS(CORR_WORD);

  // Pass 0 is the first pass, and each later one has the number of its lag's index.
  localparam [`DFX_LAG_INDEX_BITS-1:0] LAG_1_INDEX = 1;
  localparam [`DFX_LAG_INDEX_BITS-1:0] LAST_PASS = LAG_COUNT[`DFX_LAG_INDEX_BITS-1:0];
  localparam [`DFX_LAG_BITS-1:0] NO_LAG = 0;
  localparam LAG_OF_PASS = {{(1 << `DFX_LAG_INDEX_BITS) {NO_LAG}}, LAGS, NO_LAG};  // filled up

  // POOL reads four words of each mode, one a cycle.
  localparam WORD_BITS = 2;
  localparam [WORD_BITS-1:0] STRENGTH_WORD = 0;  // the energy at lag 1, which sets the weight
  localparam [WORD_BITS-1:0] RE_WORD = 1;
  localparam [WORD_BITS-1:0] IM_WORD = 2;
  localparam [WORD_BITS-1:0] ENERGY_WORD = 3;
  localparam LAST_READ = (MAX_RANK << WORD_BITS) - 1;

  // The last cycle of each state, counted from 0
  localparam POOL_END = LAST_READ + `DFX_POOL_LATENCY + `DFX_SQUARE_SETUP_LATENCY - 1;
  localparam SQUARE_END = `DFX_SQUARE_LATENCY(CORR_WORD);
  localparam DECIDE_END = (TIMED != 0) ? `DFX_STEP_LATENCY : 2;  // else triple_num, fallen
  localparam NOISE_END = `DFX_NOISE_LATENCY(MEAN_WORD - 1) + 1;  // with a cycle to spare
  localparam LAST_END = `DFX_MAX(`DFX_MAX(POOL_END, SQUARE_END), `DFX_MAX(DECIDE_END, NOISE_END));
  localparam TIMER_BITS = $clog2(LAST_END + 1);

  localparam [3:0] WAIT = 0;  // for the means
  localparam [3:0] POOL = 1;  // from here to DECIDE, once for each pass
  localparam [3:0] SQUARE_RE = 2;
  localparam [3:0] SQUARE_IM = 3;
  localparam [3:0] SQUARE_DEN = 4;
  localparam [3:0] DECIDE = 5;
  localparam [3:0] NOISE = 6;  // after the first pass
  localparam [3:0] JOIN = 7;  // wait for the rank
  localparam [3:0] SEND = 8;

  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [`DFX_RANK_BITS-1:0] new_rank;
  assign {new_flags, new_rank} = s_rank_tdata;
  wire unused_last = s_rank_tlast;

  reg [3:0] state;
  reg [TIMER_BITS-1:0] timer;
  reg [`DFX_LAG_INDEX_BITS-1:0] pass;
  reg no_signal, chosen, saturated, too_early;
  reg [`DFX_LAG_BITS-1:0] lag;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] rank;
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [SQUARE_BITS-1:0] num, den, pass_num, pass_den;
  reg noise_like;

  wire ready, clipped, measuring, far_enough;
  wire [LAG_COUNT-1:0] enough;
  wire [MEAN_WORD-1:0] mean, power, change;
  wire [MEAN_WORD-2:0] noise;
  wire [`DFX_SNR_BITS-1:0] measured_snr;
  wire [SQUARE_BITS-1:0] square;

  wire first_cycle = timer == 0;
  wire first_pass = pass == 0;
  wire last_pass = pass == LAST_PASS;
  wire pooling = state == POOL;
  wire squaring = (state == SQUARE_RE) || (state == SQUARE_IM) || (state == SQUARE_DEN);
  wire squared = timer == SQUARE_END[TIMER_BITS-1:0];
  wire pooled = (state == DECIDE) && last_pass && first_cycle;

  // POOL's pipeline. A suffix counts cycles from the read.
  wire reading = pooling && (timer <= LAST_READ[TIMER_BITS-1:0]);
  wire [MODE_BITS-1:0] mode = timer[WORD_BITS+:MODE_BITS];
  wire [WORD_BITS-1:0] word = timer[WORD_BITS-1:0];
  wire [WORD_BITS-1:0] word_2 = word - 2'd2;
  wire [WORD_BITS-1:0] word_4 = word;  // of the mode before
  wire [`DFX_LAG_INDEX_BITS-1:0] lag_index =
      (first_pass || (word == STRENGTH_WORD)) ? LAG_1_INDEX : pass;
  wire [1:0] part = (word == RE_WORD) ? `DFX_RE : ((word == IM_WORD) ? `DFX_IM : `DFX_ENERGY);
  reg [4:1] valid;
  reg [MEAN_WORD-1:0] mean_2;
  reg [TERM_BITS-1:0] term_3;
  reg [1:0] weight_shift;
  reg [POOL_BITS-1:0] term_4, re, im, energy, total, in_basis;
  reg [POOL_BITS-2:0] size_re, size_im, size_energy, any_bits, x;
  wire [POOL_BITS-1:0] wide_mean_2 = {{(POOL_BITS - MEAN_WORD) {mean_2[MEAN_WORD-1]}}, mean_2};
  wire noisy_2 = !first_pass && (word_2 == ENERGY_WORD);

  dfx_means #(
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .LAG_COUNT(LAG_COUNT), .MEAN_SHIFT(MEAN_SHIFT),
      .ROUNDING(ROUNDING), .H_WORD(H_WORD), .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC),
      .MEAN_WORD(MEAN_WORD), .MEAN_FRAC(MEAN_FRAC), .TIMED(TIMED)
  ) means (
      .clk(clk), .rst(rst), .s_axis_tdata(s_modes_tdata), .s_axis_tlast(s_modes_tlast),
      .s_axis_tvalid(s_modes_tvalid), .s_axis_tready(s_modes_tready), .ready(ready), .done(pooled),
      .read_mode(mode), .read_lag_index(lag_index), .read_part(part),
      .mean(mean), .power(power), .change(change), .clipped(clipped), .enough(enough)
  );
  dfx_noise #(
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .ROUNDING(ROUNDING), .MEAN_WORD(MEAN_WORD),
      .POOL_BITS(POOL_BITS), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) noise_meter (
      .clk(clk), .rst(rst), .start((state == NOISE) && first_cycle), .power(power), .change(change),
      .in_basis(in_basis), .busy(measuring), .noise(noise), .snr(measured_snr)
  );
  dfx_square #(
      .WIDTH(POOL_BITS - 1), .ROUNDING(ROUNDING), .CORR_WORD(CORR_WORD)
  ) squarer (
      .clk(clk), .enable(pooling || squaring), .any_bits(any_bits),
      .start(squaring && first_cycle), .x(x), .square(square)
  );

  generate
    if (TIMED != 0) begin : uneven
      localparam PASSES = 1 << `DFX_LAG_INDEX_BITS;
      localparam [`DFX_STEP_FRAC-1:0] NO_LIMIT = 0;
      localparam LIMIT_OF_PASS = {{PASSES{NO_LIMIT}}, STEP_LIMITS, NO_LIMIT};  // filled up
      wire [PASSES-1:0] next_has_enough = {{(PASSES - LAG_COUNT) {1'b0}}, enough};  // by pass
      wire fallen;
      dfx_lag_step #(
          .WIDTH(SQUARE_BITS)
      ) step (
          .clk(clk), .enable(state == DECIDE), .start((state == DECIDE) && first_cycle),
          .num(pass_num), .den(pass_den),
          .limit(LIMIT_OF_PASS[pass*`DFX_STEP_FRAC+:`DFX_STEP_FRAC]), .stop(fallen)
      );
      assign far_enough = fallen || !next_has_enough[pass];
    end else begin : even
      reg [SQUARE_BITS+1:0] triple_num;
      reg fallen;
      always @(posedge clk)
        if (state == DECIDE) begin
          triple_num <= {1'b0, pass_num, 1'b0} + {2'b00, pass_num};
          fallen <= (triple_num < {1'b0, pass_den, 1'b0});  // eta**2 < 2/3
        end
      assign far_enough = fallen;
      wire unused_timed = &{STEP_LIMITS, enough};
    end
  endgenerate

  wire held = flags[`DFX_HELD];
  wire no_result = held || no_signal;
  wire [`DFX_SNR_BITS-1:0] final_snr = held ? 0 : snr;
  wire [`DFX_LAG_BITS-1:0] final_lag = no_result ? 0 : lag;
  wire [`DFX_FLAG_BITS-1:0] final_flags =
      flags | `DFX_FLAG(`DFX_NO_SIGNAL, no_signal && !held) | `DFX_FLAG(`DFX_SATURATED, saturated)
            | `DFX_FLAG(`DFX_WARMUP, too_early && !held);
  wire [SQUARE_BITS-1:0] final_den = no_result ? 0 : den;
  wire [SQUARE_BITS-1:0] final_num = no_result ? 0 : num;
  assign m_axis_tdata = {final_snr, final_lag, final_flags, rank, final_den, final_num};
  assign m_axis_tlast = 1'b1;
  assign m_axis_tvalid = state == SEND;
  assign s_rank_tready = state == JOIN;

  task go(input [3:0] next);
    begin
      state <= next;
      timer <= {TIMER_BITS{1'b0}};
    end
  endtask

  always @(posedge clk) begin
    if (pooling) begin
      valid <= {valid[3:1], reading};
      mean_2 <= mean;
      // A mode's weight of 4 halves above an eighth of the energy, and again above a quarter.
      if (word_2 == STRENGTH_WORD) begin
        if (first_pass || ((wide_mean_2 << 2) > total)) weight_shift <= 0;
        else if ((wide_mean_2 << 3) > total) weight_shift <= 1;
        else weight_shift <= 2;
      end
      term_3 <= wide_mean_2[TERM_BITS-1:0] - (noisy_2 ? {2'b00, noise} : 0);
      term_4 <= {{(POOL_BITS - TERM_BITS) {term_3[TERM_BITS-1]}}, term_3} << weight_shift;
      if (first_cycle) begin
        re <= 0;
        im <= 0;
        energy <= 0;
      end else if (valid[4]) begin
        if (word_4 == RE_WORD) re <= re + term_4;
        if (word_4 == IM_WORD) im <= im + term_4;
        if (word_4 == ENERGY_WORD) energy <= energy + term_4;
      end
      size_re <= re[POOL_BITS-1] ? -re[POOL_BITS-2:0] : re[POOL_BITS-2:0];
      size_im <= im[POOL_BITS-1] ? -im[POOL_BITS-2:0] : im[POOL_BITS-2:0];
      size_energy <= energy[POOL_BITS-1] ? 0 : energy[POOL_BITS-2:0];
      any_bits <= size_re | size_im | size_energy;
    end

    if (rst) begin
      go(WAIT);
      valid <= 0;
    end else if ((state != WAIT) || ready) begin
      timer <= timer + 1'b1;
      case (state)
        WAIT: begin
          pass <= 0;
          chosen <= 1'b0;
          saturated <= clipped;
          too_early <= !enough[0];
          go(POOL);
        end
        POOL:
          if (timer == POOL_END[TIMER_BITS-1:0]) begin
            x <= size_re;
            go(SQUARE_RE);
          end
        SQUARE_RE:
          if (squared) begin
            pass_num <= square;
            x <= size_im;
            go(SQUARE_IM);
          end
        SQUARE_IM:
          if (squared) begin
            pass_num <= pass_num + square;
            x <= size_energy;
            go(SQUARE_DEN);
          end
        SQUARE_DEN:
          if (squared) begin
            pass_den <= square;
            go(DECIDE);
          end
        DECIDE: begin
          noise_like <= ({pass_num, 2'b00} <= {2'b00, pass_den});  // eta**2 <= 1/4
          if (timer == DECIDE_END[TIMER_BITS-1:0]) begin
            if (first_pass) begin
              no_signal <= noise_like;
              total <= energy;
              in_basis <= energy - re;
            end else if (!chosen) begin
              num <= pass_num;
              den <= pass_den;
              lag <= LAG_OF_PASS[pass*`DFX_LAG_BITS+:`DFX_LAG_BITS];
              chosen <= far_enough;
            end
            snr <= measured_snr;
            pass <= pass + 1'b1;
            go(first_pass ? NOISE : (last_pass ? JOIN : POOL));
          end
        end
        NOISE: if (timer == NOISE_END[TIMER_BITS-1:0]) go(POOL);
        JOIN:
          if (s_rank_tvalid) begin
            flags <= new_flags;
            rank <= new_rank;
            state <= SEND;
          end
        default: if (m_axis_tready) go(WAIT);  // SEND
      endcase
    end
  end

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("the last pass ended before the SNR was ready")
  ) snr_in_time (.clk(clk), .rst(rst), .holds(!pooled || !measuring));
`endif
endmodule

`default_nettype wire
