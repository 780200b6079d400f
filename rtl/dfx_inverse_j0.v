// fd Ts = J0^-1(eta) / (2 pi lag). The slope of the inverse is infinite at eta = 1, so the table is
// over the octaves of 1 - eta. For `paper` it includes the lag; `refined` scales what it gives by
// 1 / lag + 1 / (2 memory), since a finite memory sees the spectrum too narrow.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_inverse_j0 #(
    parameter REFINED = 0,
    parameter MEAN_SHIFT = 6,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter ETA_WORD = 9,
    parameter DOPPLER_WORD = 8,
    parameter J0_INDEX_BITS = 1, parameter J0_STEP_BITS = 2, parameter J0_SLOPE_BITS = 4,
    parameter J0_TABLE = 0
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
  localparam CYCLES = 2 + `DFX_TABLE_LATENCY + (REFINED != 0 ? 5 : 0);

  reg [4:0] timer;
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [`DFX_LAG_BITS-1:0] lag;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] rank;
  reg [ETA_WORD-1:0] eta;
  reg [ETA_FRAC-1:0] u;  // 1 - eta, but short of 1
  reg [DOPPLER_WORD-1:0] doppler;
  wire [DOPPLER_WORD-1:0] per_lag, scaled;
  wire [6:0] unused_octave;
  wire unused_last = s_axis_tlast;

  wire busy = timer != 0;
  wire no_result = flags[`DFX_HELD] || flags[`DFX_NO_SIGNAL];
  assign s_axis_tready = !busy && !m_axis_tvalid;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = {
    snr, lag, {(8 - `DFX_FLAG_BITS) {1'b0}}, flags, {(8 - `DFX_RANK_BITS) {1'b0}}, rank,
    {(32 - ETA_WORD) {1'b0}}, eta, {(32 - DOPPLER_WORD) {1'b0}}, doppler
  };

  dfx_table #(
      .X_BITS(ETA_FRAC), .WORD(DOPPLER_WORD), .OCTAVES(ETA_FRAC), .INDEX_BITS(J0_INDEX_BITS),
      .STEP_BITS(J0_STEP_BITS), .SLOPE_BITS(J0_SLOPE_BITS), .TABLE(J0_TABLE), .ROUNDING(ROUNDING)
  ) inverse (.clk(clk), .enable(busy), .x(u), .octave(unused_octave), .y(per_lag));

  generate
    if (REFINED != 0) begin : refined
      localparam WIDTH = DOPPLER_WORD + MEAN_SHIFT + 2;
      wire [6:0] lag_length;
      wire [WIDTH-1:0] wide = {{(MEAN_SHIFT + 2) {1'b0}}, per_lag};
      wire unused_sign, unused_clipped;
      reg [WIDTH-1:0] over_lag, exact;

      dfx_bit_length #(.WIDTH(`DFX_LAG_BITS)) find (.x(lag), .length(lag_length));
      always @(posedge clk)
        if (busy) begin
          over_lag <= wide << MEAN_SHIFT + 2 >> lag_length;
          exact <= over_lag + wide;
        end
      dfx_requantize #(
          .WIDTH(WIDTH + 1), .SHIFT(MEAN_SHIFT + 1), .WORD(DOPPLER_WORD + 1), .ROUNDING(ROUNDING)
      ) scale (
          .clk(clk), .enable(busy), .x({1'b0, exact}), .y({unused_sign, scaled}),
          .clipped(unused_clipped)
      );
    end else begin : paper
      assign scaled = per_lag;
    end
  endgenerate

  always @(posedge clk)
    if (rst) {timer, m_axis_tvalid} <= 0;
    else if (busy) begin
      u <= eta == 0 ? {ETA_FRAC{1'b1}} : -eta[ETA_FRAC-1:0];
      doppler <= no_result || eta[ETA_FRAC] ? 0 : scaled;
      {timer, m_axis_tvalid} <= timer == CYCLES[4:0] ? 1 : {timer + 1'b1, 1'b0};
    end else if (m_axis_tvalid) m_axis_tvalid <= !m_axis_tready;
    else if (s_axis_tvalid) {timer, snr, lag, flags, rank, eta} <= {5'd1, s_axis_tdata};
endmodule

`default_nettype wire
