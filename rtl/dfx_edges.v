// From the modes' power spectra to the result. Every symbol is pooled and searched, so each takes
// the same time, but only the last of a round changes the band that is reported.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_edges #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
    parameter AVERAGE_SHIFT = 1,  // a new round weighs no less than 2**-AVERAGE_SHIFT
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter POWER_WORD = 12,  // bits of a point of a power spectrum
    parameter POOL_WORD = 4,  // fraction bits of a point of the pooled spectrum
    parameter DOPPLER_FRAC = 8,  // fraction bits of fd Ts
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0,  // the rows, as dfx_table takes them
    parameter GUARD = 0,  // 1 behind dfx_guard, for the rules of dfx_caution
    parameter ENVELOPE = 0  // 1 if the rows are powers; it needs GUARD
) (
    input wire clk,
    input wire rst,
    // {flags, column, length, power}: 2 WINDOW beats
    input wire [`DFX_FLAG_BITS+`DFX_ROUND_BITS(WINDOW)+POWER_WORD-1:0] s_power_tdata,
    input wire s_power_tlast,
    input wire s_power_tvalid,
    output wire s_power_tready,
    // {flags, rank}
    input wire [`DFX_FLAG_BITS+`DFX_RANK_BITS-1:0] s_rank_tdata,
    input wire s_rank_tlast,
    input wire s_rank_tvalid,
    output wire s_rank_tready,
    // {snr, lag, flags, rank, shift, doppler}, in 16, 8, 8, 8, 32 and 32 bits; the lag is 0
    output wire [`DFX_RESULT_BITS-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam POINT_BITS = $clog2(WINDOW) + 1;
  localparam LEVEL_BITS = POWER_WORD + POINT_BITS;
  localparam PLAIN_BITS = POWER_WORD + `DFX_COLUMN_BITS;
  localparam TOTAL_BITS = LEVEL_BITS + `DFX_COLUMN_BITS;
  localparam POOLED_BITS = POOL_WORD + POINT_BITS + `DFX_COLUMN_BITS + 1;
  localparam [`DFX_COLUMN_BITS-1:0] LAST_COLUMN = MAX_RANK[`DFX_COLUMN_BITS-1:0] - 1'b1;
  localparam [POINT_BITS-1:0] MIN_LENGTH = ((GUARD != 0) && (WINDOW > `DFX_MIN_LENGTH))
                                         ? `DFX_GUARDED_MIN_LENGTH : `DFX_MIN_LENGTH;

  localparam [2:0] POOL = 0, SEARCH = 1, JOIN = 2, JUDGE = 3, AVERAGE = 4, SEND = 5;

  reg [2:0] state;
  wire showing, scan, downward, valid, searching, measuring, averaging, found, reaches;
  wire [`DFX_FLAG_BITS-1:0] power_flags;
  wire [`DFX_COLUMN_BITS-1:0] column;
  wire [POINT_BITS-1:0] length;
  wire [LEVEL_BITS-1:0] first_level, reference_noise, least_noise, last_noise;
  wire [TOTAL_BITS:0] signal;
  wire [TOTAL_BITS-1:0] plain_total, band_power;
  wire [POOLED_BITS-1:0] peak, floor, pooled, band_energy;
  wire [PLAIN_BITS-1:0] plain;
  wire [`DFX_PLACE_BITS(WINDOW)-1:0] lower, upper;
  wire [`DFX_SNR_BITS-1:0] new_snr;
  wire [31:0] doppler, shift;
  wire coloured, too_noisy, beyond_gaps, clipped, spoilt;  // all 0 without the guard
  wire unused_last = s_rank_tlast;

  wire start = (state == POOL) && showing;
  wire judging = state == JUDGE;
  reg update, forget, full;

  dfx_pool #(
      .WINDOW(WINDOW), .ROUNDING(ROUNDING), .POWER_WORD(POWER_WORD), .POOL_WORD(POOL_WORD),
      .LEVEL_BITS(LEVEL_BITS), .POOLED_BITS(POOLED_BITS), .GUARD(GUARD)
  ) pool (
      .clk(clk), .rst(rst), .s_axis_tdata(s_power_tdata), .s_axis_tlast(s_power_tlast),
      .s_axis_tvalid(s_power_tvalid), .s_axis_tready(s_power_tready), .showing(showing),
      .done_with(judging), .flags(power_flags), .column(column), .length(length),
      .first_level(first_level), .reference_noise(reference_noise), .least_noise(least_noise),
      .last_noise(last_noise), .signal(signal), .plain_total(plain_total), .peak(peak),
      .floor(floor), .scan(scan), .downward(downward), .valid(valid), .pooled(pooled), .plain(plain)
  );
  dfx_skirt #(
      .WINDOW(WINDOW), .POOLED_BITS(POOLED_BITS), .PLAIN_BITS(PLAIN_BITS), .GUARD(GUARD),
      .ENVELOPE(ENVELOPE)
  ) skirt (
      .clk(clk), .rst(rst), .start(start), .busy(searching), .length(length), .peak(peak),
      .floor(coloured ? (floor << 1) : floor), .scan(scan), .downward(downward), .valid(valid),
      .pooled(pooled), .plain(plain), .band_power(band_power), .band_energy(band_energy),
      .found(found), .reaches(reaches), .lower(lower), .upper(upper)
  );
  // The SNR is for each pilot of a symbol as it came, before decimation averaged its noise down.
  dfx_snr #(
      .WIDTH(TOTAL_BITS), .DIVISOR(PILOTS * DECIMATION), .ROUNDING(ROUNDING), .LOG_WORD(LOG_WORD),
      .LOG_FRAC(LOG_FRAC), .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) measure (
      .clk(clk), .rst(rst), .start(start), .signal(signal),
      .noise({{`DFX_COLUMN_BITS{1'b0}}, least_noise}), .busy(measuring), .snr(new_snr)
  );
  dfx_average #(
      .WINDOW(WINDOW), .DECIMATION(DECIMATION), .AVERAGE_SHIFT(AVERAGE_SHIFT), .ROUNDING(ROUNDING),
      .DOPPLER_FRAC(DOPPLER_FRAC), .ENVELOPE(ENVELOPE)
  ) average (
      .clk(clk), .rst(rst), .start(judging), .busy(averaging), .update(update), .forget(forget),
      .full(full), .lower(lower), .upper(upper), .doppler(doppler), .shift(shift)
  );

  // The comparisons that the verdict needs. They settle long before the search ends.
  reg [LEVEL_BITS+1:0] three_references;
  reg above_last, material, weak_first, scattered, ends_round;
  always @(posedge clk)
    if (state == SEARCH) begin
      above_last <= {{`DFX_LOUD_SHIFT{1'b0}}, reference_noise}
                  > {last_noise, {`DFX_LOUD_SHIFT{1'b0}}};
      material <= reference_noise > (first_level >> `DFX_MATERIAL_SHIFT);
      three_references <= {1'b0, reference_noise, 1'b0} + {2'b00, reference_noise};
      weak_first <= {2'b00, first_level} <= three_references;
      scattered <= band_power <= (plain_total >> 1);
      ends_round <= (column == LAST_COLUMN) && (length >= MIN_LENGTH);
    end

  // The rank waits here, so that MDL can go on to the next symbol.
  reg has_rank;
  reg [`DFX_FLAG_BITS-1:0] rank_flags;
  reg [`DFX_RANK_BITS-1:0] new_rank;
  assign s_rank_tready = !has_rank;

  wire [`DFX_FLAG_BITS-1:0] new_flags = rank_flags | power_flags;
  wire unusable = new_flags[`DFX_SILENCE] || new_flags[`DFX_FRAMING];
  wire loud = above_last && material && (new_rank != 0) && !spoilt;
  wire under_noise = (ENVELOPE != 0) && new_snr[`DFX_SNR_BITS-1];
  wire faint = weak_first || scattered || !found || too_noisy || spoilt || under_noise;
  wire too_fast = reaches || beyond_gaps;
  wire has_band = !loud && !faint && !too_fast;

  generate
    if (GUARD != 0) begin : guarded
      dfx_caution #(
          .WINDOW(WINDOW), .DECIMATION(DECIMATION), .LEVEL_BITS(LEVEL_BITS),
          .POOLED_BITS(POOLED_BITS)
      ) caution (
          .clk(clk), .rst(rst), .settling((state == SEARCH) || (state == JOIN)), .judging(judging),
          .flags(new_flags), .column(column), .length(length), .signal(signal),
          .least_noise(least_noise), .peak(peak), .band_energy(band_energy), .lower(lower),
          .upper(upper), .coloured(coloured), .too_noisy(too_noisy),
          .beyond_gaps(beyond_gaps), .clipped(clipped), .spoilt(spoilt)
      );
    end else begin : unguarded
      assign {coloured, too_noisy, beyond_gaps, clipped, spoilt} = 0;
      wire unused_energy = &band_energy;
    end
  endgenerate

  // A symbol that the guard held back was not silent at the input.
  wire held_back = (GUARD != 0) && new_flags[`DFX_HELD_BACK];
  wire [`DFX_FLAG_BITS-1:0] note = `DFX_FLAG(`DFX_SILENCE, held_back)
      | `DFX_FLAG(`DFX_HELD_BACK, held_back);

  // What is reported until the next round ends, or until the next update
  reg no_round, no_signal, out_of_range, early;
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [`DFX_RANK_BITS-1:0] rank;
  // Of this symbol alone
  reg held;
  reg [`DFX_FLAG_BITS-1:0] own_flags;

  wire [`DFX_FLAG_BITS-1:0] flags = held ? own_flags
      : `DFX_FLAG(`DFX_SATURATED, own_flags[`DFX_SATURATED])
      | `DFX_FLAG(`DFX_WARMUP, no_round || early)
      | `DFX_FLAG(`DFX_NO_SIGNAL, no_signal)
      | `DFX_FLAG(`DFX_ETA_RANGE, out_of_range);
  wire [7:0] rank_byte = held ? 0 : {{(8 - `DFX_RANK_BITS) {1'b0}}, rank};
  wire [7:0] flags_byte = {{(8 - `DFX_FLAG_BITS) {1'b0}}, flags};

  assign m_axis_tvalid = state == SEND;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = {snr, {`DFX_LAG_BITS{1'b0}}, flags_byte, rank_byte, shift, doppler};

  always @(posedge clk) begin
    if (s_rank_tvalid && s_rank_tready) begin
      {rank_flags, new_rank} <= s_rank_tdata;
      has_rank <= 1'b1;
    end

    case (state)
      POOL: if (showing) state <= SEARCH;
      SEARCH: if (!searching && !measuring) state <= JOIN;
      JOIN: if (has_rank) state <= JUDGE;
      JUDGE: begin
        has_rank <= 1'b0;
        held <= unusable;
        own_flags <= new_flags & ~note;
        update <= ends_round && has_band;
        forget <= unusable || clipped || (ends_round && !has_band);
        full <= length[POINT_BITS-1];
        if (length != 0) begin
          rank <= new_rank;
          early <= new_flags[`DFX_WARMUP];
        end
        if (unusable || ends_round) snr <= unusable ? 0 : new_snr;
        if (unusable || ends_round || clipped) begin
          no_round <= unusable;
          no_signal <= !unusable && !loud && faint;
          out_of_range <= !unusable && (loud || (!faint && too_fast));
        end
        state <= AVERAGE;
      end
      AVERAGE: if (!averaging) state <= SEND;
      default: if (m_axis_tready) state <= POOL;  // SEND
    endcase

    if (rst) begin
      state <= POOL;
      has_rank <= 1'b0;
      no_round <= 1'b1;
      no_signal <= 1'b0;
      out_of_range <= 1'b0;
      early <= 1'b0;
      snr <= 0;
      rank <= 0;
    end
  end
endmodule

`default_nettype wire
