// fd Ts = J0^-1(eta) / (2 pi lag). The slope of the inverse is infinite at eta = 1, so the table is
// over the octaves of 1 - eta.
//
// A lag that never changes is part of the table. Otherwise the table is for lag 1, and SCALE_BY_LAG
// multiplies what it gives by 1 / lag + 1 / (2 * 2**MEAN_SHIFT). The second term is there because
// means with a finite time constant see the spectrum too narrow. With TIMED, a word's lag is a place
// in TIMED_LAGS, from 1, and the factor is only that lag's reciprocal.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_inverse_j0 #(
    parameter SCALE_BY_LAG = 0,  // 1 to scale by each word's lag, which must be a power of two
    parameter TIMED = 0,  // 1 if each symbol comes with its number, so that they may be uneven
    parameter LAG_COUNT = 1,  // lags that it then measures
    parameter [`DFX_TIMED_LAG_BITS*LAG_COUNT-1:0] TIMED_LAGS = 1,  // those lags, the first lowest
    parameter MEAN_SHIFT = 6,  // the means behind eta have a time constant of 2**MEAN_SHIFT
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter ETA_WORD = 9,  // bits of eta, of which all but one are fraction bits
    parameter DOPPLER_WORD = 8,  // bits of fd Ts
    parameter J0_INDEX_BITS = 1,  // the table of inverse J0 has 2**this rows an octave
    parameter J0_STEP_BITS = 2,  // and 2**this steps a row
    parameter J0_SLOPE_BITS = 4,  // bits of a row's slope
    parameter J0_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire rst,
    // {snr, lag, flags, rank, eta}
    input wire [`DFX_REPORT_BITS+ETA_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {snr, lag, flags, rank, eta, doppler}, in 16, 8, 8, 8, 32 and 32 bits
    output wire [`DFX_RESULT_BITS-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
  localparam ETA_FRAC = ETA_WORD - 1;
  localparam SCALE_CYCLES = (TIMED != 0) ? `DFX_J0_DIVIDE_LATENCY
                          : (SCALE_BY_LAG != 0) ? `DFX_J0_SCALE_LATENCY
                          : 0;
  localparam CYCLES = `DFX_J0_LATENCY + SCALE_CYCLES;
  localparam TIMER_BITS = $clog2(CYCLES + 1);

  wire [`DFX_SNR_BITS-1:0] new_snr;
  wire [`DFX_LAG_BITS-1:0] new_lag;
  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [`DFX_RANK_BITS-1:0] new_rank;
  wire [ETA_WORD-1:0] new_eta;
  assign {new_snr, new_lag, new_flags, new_rank, new_eta} = s_axis_tdata;
  wire unused_last = s_axis_tlast;

  reg [TIMER_BITS-1:0] timer;  // from 1 to CYCLES, or 0 at rest
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [`DFX_LAG_BITS-1:0] lag;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] rank;
  reg [ETA_WORD-1:0] eta;
  reg [ETA_FRAC-1:0] u;  // 1 - eta, but short of 1
  reg [DOPPLER_WORD-1:0] doppler;
  wire [DOPPLER_WORD-1:0] per_lag, scaled;
  wire [6:0] unused_octave;

  wire busy = timer != 0;
  wire no_result = flags[`DFX_HELD] || flags[`DFX_NO_SIGNAL];
  wire eta_is_one = eta[ETA_FRAC];

  wire [7:0] flags_field = {{(8 - `DFX_FLAG_BITS) {1'b0}}, flags};
  wire [7:0] rank_field = {{(8 - `DFX_RANK_BITS) {1'b0}}, rank};
  wire [31:0] eta_field = {{(32 - ETA_WORD) {1'b0}}, eta};
  wire [31:0] doppler_field = {{(32 - DOPPLER_WORD) {1'b0}}, doppler};
  assign m_axis_tdata = {snr, lag, flags_field, rank_field, eta_field, doppler_field};
  assign m_axis_tlast = 1'b1;
  assign s_axis_tready = !busy && !m_axis_tvalid;

  dfx_table #(
      .X_BITS(ETA_FRAC), .WORD(DOPPLER_WORD), .OCTAVES(ETA_FRAC), .INDEX_BITS(J0_INDEX_BITS),
      .STEP_BITS(J0_STEP_BITS), .SLOPE_BITS(J0_SLOPE_BITS), .TABLE(J0_TABLE), .ROUNDING(ROUNDING)
  ) inverse (.clk(clk), .enable(busy), .x(u), .octave(unused_octave), .y(per_lag));

  wire unused_lags = &TIMED_LAGS;

  genvar i;
  generate
    if (TIMED != 0) begin : by_listed_lag
      localparam BITS = `DFX_RECIPROCAL_FRAC + 1;
      localparam PLACES = 1 << `DFX_LAG_INDEX_BITS;
      localparam LOOKED_UP = `DFX_J0_LATENCY;  // the cycle in which `per_lag` is ready
      wire [PLACES*BITS-1:0] reciprocals;
      for (i = 0; i < PLACES; i = i + 1) begin : each_place
        localparam AT = ((i >= 1) && (i <= LAG_COUNT)) ? ((i - 1) * `DFX_TIMED_LAG_BITS) : 0;
        localparam LAG = {{(32 - `DFX_TIMED_LAG_BITS) {1'b0}}, TIMED_LAGS[AT+:`DFX_TIMED_LAG_BITS]};
        localparam RECIPROCAL = ((1 << `DFX_RECIPROCAL_FRAC) + (LAG >> 1)) / LAG;
        assign reciprocals[i*BITS+:BITS] = RECIPROCAL[BITS-1:0];
      end
      wire [`DFX_LAG_INDEX_BITS-1:0] place = lag[`DFX_LAG_INDEX_BITS-1:0];
      wire [DOPPLER_WORD+BITS:0] exact;
      wire unused_sign, unused_clipped;

      dfx_multiply #(
          .A_BITS(DOPPLER_WORD + 1), .B_BITS(BITS)
      ) over_lag (
          .clk(clk), .start(timer == LOOKED_UP[TIMER_BITS-1:0]), .a({1'b0, per_lag}),
          .b(reciprocals[place*BITS+:BITS]), .product(exact)
      );
      dfx_requantize #(
          .WIDTH(DOPPLER_WORD + BITS + 1), .SHIFT(`DFX_RECIPROCAL_FRAC), .WORD(DOPPLER_WORD + 1),
          .ROUNDING(ROUNDING)
      ) to_doppler (
          .clk(clk), .enable(busy), .x(exact), .y({unused_sign, scaled}), .clipped(unused_clipped)
      );
    end else if (SCALE_BY_LAG != 0) begin : by_lag
      localparam EXTRA_FRAC = MEAN_SHIFT + 1;  // of `exact`, beyond those of `per_lag`
      localparam WIDTH = DOPPLER_WORD + EXTRA_FRAC + 1;
      wire [6:0] lag_length;  // log2(lag) + 1
      wire [WIDTH-1:0] wide = {{(WIDTH - DOPPLER_WORD) {1'b0}}, per_lag};
      wire unused_sign, unused_clipped;
      reg [WIDTH-1:0] over_lag, exact;

      dfx_bit_length #(.WIDTH(`DFX_LAG_BITS)) find (.x(lag), .length(lag_length));
      always @(posedge clk)
        if (busy) begin
          over_lag <= (wide << (EXTRA_FRAC + 1)) >> lag_length;
          exact <= over_lag + wide;
        end
      dfx_requantize #(
          .WIDTH(WIDTH + 1), .SHIFT(EXTRA_FRAC), .WORD(DOPPLER_WORD + 1), .ROUNDING(ROUNDING)
      ) scale (
          .clk(clk), .enable(busy), .x({1'b0, exact}), .y({unused_sign, scaled}),
          .clipped(unused_clipped)
      );

`ifndef SYNTHESIS
      wire at_most_one_bit = (lag & (lag - 1'b1)) == 0;
      dfx_assert #(
          .MESSAGE("a result's lag is not a power of two")
      ) exact_shift (.clk(clk), .rst(rst), .holds(!busy || no_result || at_most_one_bit));
`endif
    end else begin : as_it_is
      assign scaled = per_lag;
    end
  endgenerate

  always @(posedge clk)
    if (rst) begin
      timer <= 0;
      m_axis_tvalid <= 1'b0;
    end else if (busy) begin
      u <= (eta == 0) ? {ETA_FRAC{1'b1}} : -eta[ETA_FRAC-1:0];
      doppler <= (no_result || eta_is_one) ? 0 : scaled;
      if (timer == CYCLES[TIMER_BITS-1:0]) begin
        timer <= 0;
        m_axis_tvalid <= 1'b1;
      end else begin
        timer <= timer + 1'b1;
        m_axis_tvalid <= 1'b0;
      end
    end else if (m_axis_tvalid) begin
      m_axis_tvalid <= !m_axis_tready;
    end else if (s_axis_tvalid) begin
      snr <= new_snr;
      lag <= new_lag;
      flags <= new_flags;
      rank <= new_rank;
      eta <= new_eta;
      timer <= 1;
    end
endmodule

`default_nettype wire
