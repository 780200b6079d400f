// The running means of `refined`: for each mode and lag, z(n) conj(z(n - lag)) and
// (|z(n)|**2 + |z(n - lag)|**2) / 2; and the two energies, in the place of lag 0.
// One multiplier makes a product a cycle, a mean every 4 cycles and a beat every 13.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_means #(
    parameter PILOTS = 8,
    parameter MAX_RANK = 2,
    parameter MEAN_SHIFT = 6,  // the means remember 2**MEAN_SHIFT symbols
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8, parameter H_FRAC = 7,
    parameter Z_WORD = 8, parameter Z_FRAC = 3,
    parameter MEAN_WORD = 16, parameter MEAN_FRAC = 8
) (
    input wire clk,
    input wire rst,
    input wire [`DFX_MODES_BITS(1, PILOTS, H_WORD, Z_WORD, 0)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg ready,  // the means are up to date, and stay so until `done`
    input wire done,
    input wire [$clog2(MAX_RANK)+4:0] address,  // {mode, lag index from 1, re / im / energy}
    output wire [MEAN_WORD-1:0] mean,  // a cycle later
    output reg [MEAN_WORD-1:0] power,
    output reg [MEAN_WORD-1:0] change,  // half the mean of |H(n) - H(n - 1)|**2
    output reg clipped
);
  localparam MODE_BITS = $clog2(MAX_RANK);
  localparam ADDRESS_BITS = MODE_BITS + 5;
  localparam ENERGY_BITS = `DFX_ENERGY_BITS(PILOTS, H_WORD);
  localparam [1:0] RE = 0, IM = 1, ENERGY = 2;

  reg busy, final_beat, draining, held;
  reg fresh;  // nothing has been written yet, so every mean reads as 0
  reg [MODE_BITS-1:0] mode;
  reg [2:0] lag;
  reg [1:0] part, term;
  reg [Z_WORD-1:0] z0_re, z0_im, z_re, z_im;
  reg [ENERGY_BITS-1:0] power_in, change_in;

  wire beat_done = {part, term} == {ENERGY, 2'd3};
  assign s_axis_tready = !busy && !draining && !ready;

  // Both sums are twice their value, so the halves cost no bit. Suffixes count cycles.
  reg [10:1] valid;  // the fourth term of a sum
  reg [11*ADDRESS_BITS-1:ADDRESS_BITS] addresses;
  reg [2:1] starts, subtracts;
  reg signed [Z_WORD-1:0] a_1, b_1;
  reg [2*Z_WORD-1:0] product_2;
  reg [2*Z_WORD+1:0] twice_3;
  reg [ENERGY_BITS+1:0] twice_energy_3;
  wire [MEAN_WORD-1:0] from_z_6, from_h_6;
  wire z_clipped_6, h_clipped_6;
  reg [MEAN_WORD-1:0] old_6, old_7, old_8, old_9, new_10;
  reg [MEAN_WORD:0] error_7;
  wire [MEAN_WORD-1:0] step_9;
  wire unused_sign;

  wire for_change_2 = addresses[2*ADDRESS_BITS];
  wire [ADDRESS_BITS-1:0] address_4 = addresses[4*ADDRESS_BITS+:ADDRESS_BITS];
  wire [ADDRESS_BITS-1:0] address_10 = addresses[10*ADDRESS_BITS+:ADDRESS_BITS];
  wire of_h_6 = addresses[6*ADDRESS_BITS+2+:3] == 0;
  wire [MEAN_WORD-1:0] sample_6 = of_h_6 ? from_h_6 : from_z_6;
  wire [2*Z_WORD+1:0] wide_product_2 = {{2{product_2[2*Z_WORD-1]}}, product_2};
  wire [2*Z_WORD+1:0] so_far_2 = starts[2] ? 0 : twice_3;
  wire enable = busy || |valid;

  dfx_requantize #(
      .WIDTH(2 * Z_WORD + 2), .SHIFT(2 * Z_FRAC + 1 - MEAN_FRAC), .WORD(MEAN_WORD),
      .ROUNDING(ROUNDING)
  ) from_z (.clk(clk), .enable(enable), .x(twice_3), .y(from_z_6), .clipped(z_clipped_6));
  dfx_requantize #(
      .WIDTH(ENERGY_BITS + 2), .SHIFT(2 * H_FRAC + 1 - MEAN_FRAC), .WORD(MEAN_WORD),
      .ROUNDING(ROUNDING)
  ) from_h (.clk(clk), .enable(enable), .x(twice_energy_3), .y(from_h_6), .clipped(h_clipped_6));
  dfx_round #(
      .WIDTH(MEAN_WORD + 1), .SHIFT_BITS(4), .ROUNDING(ROUNDING)
  ) leak (
      .clk(clk), .enable(enable), .x(error_7), .shift(MEAN_SHIFT[3:0]), .y({unused_sign, step_9})
  );
  dfx_ram #(.WIDTH(MEAN_WORD), .DEPTH(MAX_RANK << 5)) means (
      .clk(clk), .write(valid[10]), .write_address(address_10), .write_data(new_10),
      .read(ready || valid[4]), .read_address(ready ? address : address_4), .read_data(mean)
  );

  always @(posedge clk) begin
    if (enable) begin
      valid <= {valid[9:1], busy && term == 3};
      addresses <= {addresses[10*ADDRESS_BITS-1:ADDRESS_BITS], mode, lag, part};
      starts <= {starts[1], term == 0};
      subtracts <= {subtracts[1], part == IM && term[0]};
      case (part)
        RE: {a_1, b_1} <= term[0] ? {z0_im, z_im} : {z0_re, z_re};
        IM: {a_1, b_1} <= term[0] ? {z0_re, z_im} : {z0_im, z_re};
        default: {a_1, b_1} <= {2{term[1] ? (term[0] ? z_im : z_re) : (term[0] ? z0_im : z0_re)}};
      endcase
      product_2 <= a_1 * b_1;
      twice_3 <= subtracts[2] ? so_far_2 - wide_product_2 : so_far_2 + wide_product_2;
      twice_energy_3 <= for_change_2 ? {2'b00, change_in} : {1'b0, power_in, 1'b0};
      old_6 <= fresh ? 0 : mean;
      error_7 <= held ? 0 : {sample_6[MEAN_WORD-1], sample_6} - {old_6[MEAN_WORD-1], old_6};
      {old_9, old_8, old_7} <= {old_8, old_7, old_6};
      new_10 <= old_9 + step_9;  // between the old mean and the sample, so it fits
      if (valid[10] && address_10[4:0] == {3'd0, RE}) power <= new_10;
      if (valid[10] && address_10[4:0] == {3'd0, IM}) change <= new_10;
      if (valid[6] && (of_h_6 ? h_clipped_6 : z_clipped_6)) clipped <= 1'b1;
    end

    if (rst) begin
      {busy, draining, ready, mode, lag, part, term, valid, clipped} <= 0;
      fresh <= 1'b1;
    end else if (busy) begin
      {part, term} <= beat_done ? 0 : {part, term} + 1'b1;
      if (beat_done) begin
        {busy, draining} <= {1'b0, final_beat};
        lag <= lag == `DFX_LAGS ? 0 : lag + 1'b1;
        if (lag == `DFX_LAGS) mode <= final_beat ? 0 : mode + 1'b1;
      end
    end else if (draining) begin
      if (valid == 0) {draining, ready, fresh} <= 3'b010;
    end else if (ready) begin
      if (done) {ready, clipped} <= 0;
    end else if (s_axis_tvalid) begin
      {held, change_in, power_in, z_im, z_re} <= s_axis_tdata;
      if (lag == 0) {z0_im, z0_re} <= s_axis_tdata[2*Z_WORD-1:0];
      {busy, final_beat} <= {1'b1, s_axis_tlast};
    end
  end
endmodule

`default_nettype wire
