// The correlation of `refined`. A first pass pools lag 1 as it is, for the noise and to see whether
// there is a signal. Then each lag is pooled with the noise taken out and the strong modes weighted
// down, and the first with eta**2 < 2/3, or else the longest, is sent on as num / den.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_refined #(
    parameter PILOTS = 8,
    parameter MAX_RANK = 2,
    parameter MEAN_SHIFT = 6,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8, parameter H_FRAC = 7,
    parameter Z_WORD = 8, parameter Z_FRAC = 3,
    parameter MEAN_WORD = 16, parameter MEAN_FRAC = 8,
    parameter CORR_WORD = 8,
    parameter LOG_WORD = 8, parameter LOG_FRAC = 2,
    parameter LOG_INDEX_BITS = 1, parameter LOG_STEP_BITS = 2, parameter LOG_SLOPE_BITS = 4,
    parameter LOG_TABLE = 0
) (
    input wire clk,
    input wire rst,
    // {held, change, power, z_im, z_re}
    input wire [`DFX_MODES_BITS(1, PILOTS, H_WORD, Z_WORD, 0)-1:0] s_modes_tdata,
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
  localparam POOL_BITS = MEAN_WORD + 7;  // less the noise, times 4, over 16 modes
  localparam SQUARE_BITS = `DFX_SQUARE_BITS(CORR_WORD);
  localparam POOL_CYCLES = 4 * MAX_RANK + 8, SQUARE_CYCLES = CORR_WORD + 5;
  localparam NOISE_CYCLES = MEAN_WORD + 4;

  localparam [3:0] WAIT = 0, POOL = 1, SQUARE_RE = 2, SQUARE_IM = 3, SQUARE_DEN = 4, DECIDE = 5;
  localparam [3:0] NOISE = 6, JOIN = 7, SEND = 8;

  reg [3:0] state;
  reg [6:0] timer;
  reg [2:0] pass;  // 0, then each lag's index
  reg no_signal, chosen, saturated;
  reg [`DFX_LAG_BITS-1:0] lag;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] rank;
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [SQUARE_BITS-1:0] num, den, pass_num, pass_den;
  reg [SQUARE_BITS+1:0] triple_num;
  reg far_enough, noise_like;
  wire unused_last = s_rank_tlast;

  wire ready, clipped;
  wire [MEAN_WORD-1:0] mean, power, change;
  wire [MEAN_WORD-2:0] noise;
  wire [`DFX_SNR_BITS-1:0] measured_snr;
  wire [SQUARE_BITS-1:0] square;

  // POOL reads four words a mode: its energy at lag 1, for the weight, then re, im and energy.
  wire pooling = state == POOL;
  wire reading = pooling && timer[6:2] < MAX_RANK[4:0];
  wire [2:0] lag_index = pass == 0 || timer[1:0] == 0 ? 3'd1 : pass;
  wire [1:0] part = timer[1:0] == 0 ? 2'd2 : timer[1:0] - 1'b1;
  reg [4:1] valid;
  reg [MEAN_WORD-1:0] mean_2;
  reg [MEAN_WORD:0] term_3;
  reg [1:0] weight_shift;
  reg [POOL_BITS-1:0] term_4, re, im, energy, total, in_basis;
  reg [POOL_BITS-2:0] size_re, size_im, size_energy, any_bits, x;
  wire [POOL_BITS-1:0] wide_mean_2 = {{7{mean_2[MEAN_WORD-1]}}, mean_2};
  wire pooled = state == DECIDE && pass == `DFX_LAGS && timer == 0;
  wire squaring = state == SQUARE_RE || state == SQUARE_IM || state == SQUARE_DEN;

  dfx_means #(
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .MEAN_SHIFT(MEAN_SHIFT), .ROUNDING(ROUNDING),
      .H_WORD(H_WORD), .H_FRAC(H_FRAC), .Z_WORD(Z_WORD), .Z_FRAC(Z_FRAC),
      .MEAN_WORD(MEAN_WORD), .MEAN_FRAC(MEAN_FRAC)
  ) means (
      .clk(clk), .rst(rst), .s_axis_tdata(s_modes_tdata), .s_axis_tlast(s_modes_tlast),
      .s_axis_tvalid(s_modes_tvalid), .s_axis_tready(s_modes_tready),
      .ready(ready), .done(pooled), .address({timer[2+:MODE_BITS], lag_index, part}),
      .mean(mean), .power(power), .change(change), .clipped(clipped)
  );
  dfx_noise #(
      .PILOTS(PILOTS), .MAX_RANK(MAX_RANK), .ROUNDING(ROUNDING), .MEAN_WORD(MEAN_WORD),
      .POOL_BITS(POOL_BITS), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) noise_meter (
      .clk(clk), .rst(rst), .start(state == NOISE && timer == 0), .power(power), .change(change),
      .in_basis(in_basis), .noise(noise), .snr(measured_snr)
  );
  dfx_square #(
      .WIDTH(POOL_BITS - 1), .ROUNDING(ROUNDING), .CORR_WORD(CORR_WORD)
  ) squarer (
      .clk(clk), .enable(pooling || squaring), .any_bits(any_bits),
      .start(squaring && timer == 0), .x(x), .square(square)
  );

  wire held = flags[`DFX_HELD];
  wire no_result = held || no_signal;
  assign s_rank_tready = state == JOIN;
  assign {m_axis_tvalid, m_axis_tlast} = {state == SEND, 1'b1};
  assign m_axis_tdata = {
    held ? {`DFX_SNR_BITS{1'b0}} : snr,
    no_result ? {`DFX_LAG_BITS{1'b0}} : lag,
    flags | `DFX_FLAG(`DFX_NO_SIGNAL, no_signal && !held) | `DFX_FLAG(`DFX_SATURATED, saturated),
    rank,
    no_result ? {(2 * SQUARE_BITS) {1'b0}} : {den, num}
  };

  task go(input [3:0] next);
    {state, timer} <= {next, 7'd0};
  endtask

  always @(posedge clk) begin
    if (pooling) begin
      valid <= {valid[3:1], reading};
      mean_2 <= mean;
      // A mode's weight of 4 halves above an eighth of the energy, and again above a quarter.
      if (timer[1:0] == 2)
        weight_shift <= pass == 0 || wide_mean_2 << 2 > total ? 0 : wide_mean_2 << 3 > total ? 1 : 2;
      term_3 <= wide_mean_2[MEAN_WORD:0] - (pass != 0 && timer[1:0] == 1 ? {2'b00, noise} : 0);
      term_4 <= {{6{term_3[MEAN_WORD]}}, term_3} << weight_shift;
      if (timer == 0) {re, im, energy} <= 0;
      else if (valid[4] && timer[1:0] == 1) re <= re + term_4;
      else if (valid[4] && timer[1:0] == 2) im <= im + term_4;
      else if (valid[4] && timer[1:0] == 3) energy <= energy + term_4;
      size_re <= re[POOL_BITS-1] ? -re[POOL_BITS-2:0] : re[POOL_BITS-2:0];
      size_im <= im[POOL_BITS-1] ? -im[POOL_BITS-2:0] : im[POOL_BITS-2:0];
      size_energy <= energy[POOL_BITS-1] ? 0 : energy[POOL_BITS-2:0];
      any_bits <= size_re | size_im | size_energy;
    end

    if (rst) {state, timer, valid} <= 0;
    else if (state != WAIT || ready) begin
      timer <= timer + 1'b1;
      case (state)
        WAIT: begin
          {pass, chosen, saturated} <= {3'd0, 1'b0, clipped};
          go(POOL);
        end
        POOL:
          if (timer == POOL_CYCLES[6:0] - 1'b1) begin
            x <= size_re;
            go(SQUARE_RE);
          end
        SQUARE_RE, SQUARE_IM, SQUARE_DEN:
          if (timer == SQUARE_CYCLES[6:0] - 1'b1) begin
            if (state == SQUARE_DEN) pass_den <= square;
            else pass_num <= state == SQUARE_IM ? pass_num + square : square;
            x <= state == SQUARE_RE ? size_im : size_energy;
            go(state + 1'b1);
          end
        DECIDE: begin
          triple_num <= {1'b0, pass_num, 1'b0} + {2'b00, pass_num};
          far_enough <= triple_num < {1'b0, pass_den, 1'b0};
          noise_like <= {pass_num, 2'b00} <= {2'b00, pass_den};
          if (timer == 2) begin
            pass <= pass + 1'b1;
            if (pass == 0) {no_signal, total, in_basis} <= {noise_like, energy, energy - re};
            else if (!chosen) begin
              {num, den, chosen} <= {pass_num, pass_den, far_enough};
              lag <= pass == 1 ? 1 : lag << 1;
            end
            snr <= measured_snr;
            go(pass == 0 ? NOISE : pass == `DFX_LAGS ? JOIN : POOL);
          end
        end
        NOISE: if (timer == NOISE_CYCLES[6:0] - 1'b1) go(POOL);
        JOIN: if (s_rank_tvalid) {flags, rank, state} <= {s_rank_tdata, SEND};
        default: if (m_axis_tready) go(WAIT);
      endcase
    end
  end
endmodule

`default_nettype wire
