// The running means of `refined`: for each mode and lag, z(n) conj(z(n - lag)) and
// (|z(n)|**2 + |z(n - lag)|**2) / 2; and the two energies, in the place of lag 0.
// One multiplier makes a product a cycle. A beat takes a cycle to load, and then four terms for
// each of its three means.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_means #(
    parameter PILOTS = 8,  // in a symbol
    parameter MAX_RANK = 2,  // columns of Q
    parameter LAG_COUNT = 1,  // lags that `refined` measures
    parameter TIMED = 0,  // 1 if a lag's means take only the symbols that have a partner for it
    parameter MEAN_SHIFT = 6,  // a new symbol weighs 2**-MEAN_SHIFT in the means of `refined`
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter H_FRAC = 7,  // its fraction bits
    parameter Z_WORD = 8,  // bits of a mode, z = q^H H
    parameter Z_FRAC = 3,  // its fraction bits
    parameter MEAN_WORD = 16,  // bits of a running mean of `refined`
    parameter MEAN_FRAC = 8  // its fraction bits
) (
    input wire clk,
    input wire rst,
    // {held, change, power, z_im, z_re}: for each mode, a beat for lag 0 and one for each other lag.
    // With TIMED, a bit for each lag is on top, which says that it has a partner.
    input wire [`DFX_REFINED_MODES_BITS(PILOTS, H_WORD, Z_WORD, TIMED*LAG_COUNT)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg ready,  // the means are up to date, and stay so until `done`
    input wire done,
    input wire [$clog2(MAX_RANK)-1:0] read_mode,
    input wire [`DFX_LAG_INDEX_BITS-1:0] read_lag_index,  // from 1
    input wire [1:0] read_part,  // DFX_RE, DFX_IM or DFX_ENERGY
    output wire [MEAN_WORD-1:0] mean,  // a cycle later
    output reg [MEAN_WORD-1:0] power,
    output reg [MEAN_WORD-1:0] change,  // half the mean of |H(n) - H(n - the first lag)|**2
    output reg clipped,
    output wire [LAG_COUNT-1:0] enough  // pairs for each lag to be used
);
  localparam ENERGY_BITS = `DFX_ENERGY_BITS(PILOTS, H_WORD);
  localparam EVEN_BITS = `DFX_REFINED_MODES_BITS(PILOTS, H_WORD, Z_WORD, 0);
  localparam TWICE_BITS = 2 * Z_WORD + 2;
  localparam [`DFX_LAG_INDEX_BITS-1:0] LAST_LAG_INDEX = LAG_COUNT[`DFX_LAG_INDEX_BITS-1:0];
  localparam [1:0] LAST_TERM = 3;

  // An address is {mode, lag index, part}.
  localparam MODE_BITS = $clog2(MAX_RANK);
  localparam PART_BITS = 2;
  localparam PART_AT = 0;
  localparam LAG_INDEX_AT = PART_AT + PART_BITS;
  localparam MODE_AT = LAG_INDEX_AT + `DFX_LAG_INDEX_BITS;
  localparam ADDRESS_BITS = MODE_AT + MODE_BITS;
  localparam [1:0] POWER_PART = `DFX_RE;  // at lag 0
  localparam [1:0] CHANGE_PART = `DFX_IM;

  // Stages, in cycles from a term
  localparam FACTORS = 1;
  localparam PRODUCT = FACTORS + 1;
  localparam TWICE = PRODUCT + 1;
  localparam SAMPLE = TWICE + `DFX_REQUANTIZE_LATENCY;
  localparam READ = SAMPLE - 2;  // the old mean passes through the RAM's register and `old`
  localparam ERROR = SAMPLE + 1;
  localparam STEP = ERROR + `DFX_ROUND_LATENCY;
  localparam WRITE = `DFX_MEANS_LATENCY;

  wire new_held;
  wire [ENERGY_BITS-1:0] new_power, new_change;
  wire [Z_WORD-1:0] new_z_re, new_z_im;
  assign {new_held, new_change, new_power, new_z_im, new_z_re} = s_axis_tdata[EVEN_BITS-1:0];

  reg busy, final_beat, draining, held;
  reg fresh;  // nothing has been written yet, so every mean reads as 0
  reg [MODE_BITS-1:0] mode;
  reg [`DFX_LAG_INDEX_BITS-1:0] lag_index;
  reg [1:0] part, term;
  reg [Z_WORD-1:0] z0_re, z0_im, z_re, z_im;
  reg [ENERGY_BITS-1:0] power_in, change_in;

  wire sum_done = term == LAST_TERM;
  wire odd_term = term[0];
  wire mode_done = lag_index == LAST_LAG_INDEX;
  assign s_axis_tready = !busy && !draining && !ready;

  // What travels beside the data, with a place for each stage
  reg [WRITE:1] valid;  // the last term of a sum
  reg [(WRITE+1)*ADDRESS_BITS-1:ADDRESS_BITS] addresses;
  reg [PRODUCT:1] starts, subtracts;
  reg [(STEP+1)*MEAN_WORD-1:ERROR*MEAN_WORD] olds;

  wire [1:0] product_part = addresses[PRODUCT*ADDRESS_BITS+PART_AT+:PART_BITS];
  wire [ADDRESS_BITS-1:0] old_address = addresses[READ*ADDRESS_BITS+:ADDRESS_BITS];
  wire [`DFX_LAG_INDEX_BITS-1:0] sample_lag_index =
      addresses[SAMPLE*ADDRESS_BITS+LAG_INDEX_AT+:`DFX_LAG_INDEX_BITS];
  wire sample_is_of_h = sample_lag_index == 0;
  wire [ADDRESS_BITS-1:0] write_address = addresses[WRITE*ADDRESS_BITS+:ADDRESS_BITS];
  wire writing_h = valid[WRITE] && (write_address[LAG_INDEX_AT+:`DFX_LAG_INDEX_BITS] == 0);

  // Both sums are twice their value, so the halves cost no bit.
  reg signed [Z_WORD-1:0] a, b;
  reg [2*Z_WORD-1:0] product;
  reg [TWICE_BITS-1:0] twice;
  reg [ENERGY_BITS+1:0] twice_energy;
  wire [MEAN_WORD-1:0] z_sample, h_sample;
  wire z_clipped, h_clipped;
  reg [MEAN_WORD-1:0] old, new_mean;
  reg [MEAN_WORD:0] error;
  wire [MEAN_WORD-1:0] step;
  wire unused_sign;

  // ENERGY squares both parts of z(n), and then both parts of z(n - lag).
  wire [Z_WORD-1:0] z0_part = odd_term ? z0_im : z0_re;
  wire [Z_WORD-1:0] z_part = odd_term ? z_im : z_re;
  wire second_half = term[1];

  wire [MEAN_WORD-1:0] sample = sample_is_of_h ? h_sample : z_sample;
  wire [TWICE_BITS-1:0] wide_product = {{2{product[2*Z_WORD-1]}}, product};
  wire [TWICE_BITS-1:0] so_far = starts[PRODUCT] ? 0 : twice;
  wire enable = busy || (|valid);

  wire has_partner;  // the sample's lag
  wire [3:0] gain_shift;  // for the error
  generate
    if (TIMED != 0) begin : uneven
      reg [LAG_COUNT-1:0] paired;
      wire [LAG_COUNT:0] by_index = {paired, paired[0]};  // the energies go with the first lag
      wire drained = draining && (valid == 0);
      always @(posedge clk)
        if (s_axis_tvalid && s_axis_tready) paired <= s_axis_tdata[EVEN_BITS+:LAG_COUNT];
      assign has_partner = by_index[sample_lag_index[$clog2(LAG_COUNT+1)-1:0]];
      dfx_pair_counts #(
          .LAG_COUNT(LAG_COUNT), .MEAN_SHIFT(MEAN_SHIFT)
      ) counts (
          .clk(clk), .rst(rst), .paired(paired), .count(drained && !held),
          .lag_index(sample_lag_index), .gain_shift(gain_shift), .enough(enough)
      );
    end else begin : even
      assign has_partner = 1'b1;
      assign gain_shift = MEAN_SHIFT[3:0];
      assign enough = {LAG_COUNT{1'b1}};
    end
  endgenerate
  wire taken = has_partner && !held;

  dfx_requantize #(
      .WIDTH(TWICE_BITS), .SHIFT(2 * Z_FRAC + 1 - MEAN_FRAC), .WORD(MEAN_WORD), .ROUNDING(ROUNDING)
  ) from_z (.clk(clk), .enable(enable), .x(twice), .y(z_sample), .clipped(z_clipped));
  dfx_requantize #(
      .WIDTH(ENERGY_BITS + 2), .SHIFT(2 * H_FRAC + 1 - MEAN_FRAC), .WORD(MEAN_WORD),
      .ROUNDING(ROUNDING)
  ) from_h (.clk(clk), .enable(enable), .x(twice_energy), .y(h_sample), .clipped(h_clipped));
  dfx_round #(
      .WIDTH(MEAN_WORD + 1), .SHIFT_BITS(4), .ROUNDING(ROUNDING)
  ) leak (.clk(clk), .enable(enable), .x(error), .shift(gain_shift), .y({unused_sign, step}));
  dfx_ram #(
      .WIDTH(MEAN_WORD), .DEPTH(MAX_RANK << MODE_AT)
  ) means (
      .clk(clk), .write(valid[WRITE]), .write_address(write_address), .write_data(new_mean),
      .read(ready || valid[READ]), .read_data(mean),
      .read_address(ready ? {read_mode, read_lag_index, read_part} : old_address)
  );

  always @(posedge clk) begin
    if (enable) begin
      valid <= {valid[WRITE-1:1], busy && sum_done};
      addresses <= {addresses[WRITE*ADDRESS_BITS-1:ADDRESS_BITS], mode, lag_index, part};
      starts <= {starts[PRODUCT-1:1], term == 0};
      subtracts <= {subtracts[PRODUCT-1:1], (part == `DFX_IM) && odd_term};
      case (part)
        `DFX_RE: begin
          a <= z0_part;
          b <= z_part;
        end
        `DFX_IM: begin
          a <= odd_term ? z0_re : z0_im;
          b <= z_part;
        end
        default: begin  // ENERGY
          a <= second_half ? z_part : z0_part;
          b <= second_half ? z_part : z0_part;
        end
      endcase
      product <= a * b;
      twice <= subtracts[PRODUCT] ? (so_far - wide_product) : (so_far + wide_product);
      twice_energy <= (product_part == CHANGE_PART) ? {2'b00, change_in} : {1'b0, power_in, 1'b0};
      old <= fresh ? 0 : mean;
      error <= taken ? ({sample[MEAN_WORD-1], sample} - {old[MEAN_WORD-1], old}) : 0;
      olds <= {olds[STEP*MEAN_WORD-1:ERROR*MEAN_WORD], old};
      // This lies between the old mean and the sample, so it fits.
      new_mean <= olds[STEP*MEAN_WORD+:MEAN_WORD] + step;
      if (writing_h) begin
        if (write_address[PART_AT+:PART_BITS] == POWER_PART) power <= new_mean;
        if (write_address[PART_AT+:PART_BITS] == CHANGE_PART) change <= new_mean;
      end
      if (valid[SAMPLE] && has_partner && (sample_is_of_h ? h_clipped : z_clipped)) clipped <= 1'b1;
    end

    if (rst) begin
      busy <= 1'b0;
      draining <= 1'b0;
      ready <= 1'b0;
      fresh <= 1'b1;
      mode <= 0;
      lag_index <= 0;
      part <= `DFX_RE;
      term <= 0;
      valid <= 0;
      clipped <= 1'b0;
    end else if (busy) begin
      term <= term + 1'b1;
      if (sum_done)
        case (part)
          `DFX_RE: part <= `DFX_IM;
          `DFX_IM: part <= `DFX_ENERGY;
          default: begin  // ENERGY ends the beat
            part <= `DFX_RE;
            busy <= 1'b0;
            draining <= final_beat;
            lag_index <= mode_done ? 0 : (lag_index + 1'b1);
            if (mode_done) mode <= final_beat ? 0 : (mode + 1'b1);
          end
        endcase
    end else if (draining) begin
      if (valid == 0) begin
        draining <= 1'b0;
        ready <= 1'b1;
        fresh <= 1'b0;
      end
    end else if (ready) begin
      if (done) begin
        ready <= 1'b0;
        clipped <= 1'b0;
      end
    end else if (s_axis_tvalid) begin
      held <= new_held;
      change_in <= new_change;
      power_in <= new_power;
      z_re <= new_z_re;
      z_im <= new_z_im;
      if (lag_index == 0) begin
        z0_re <= new_z_re;
        z0_im <= new_z_im;
      end
      final_beat <= s_axis_tlast;
      busy <= 1'b1;
    end
  end

`ifndef SYNTHESIS
  localparam [MODE_BITS-1:0] LAST_MODE = MAX_RANK[MODE_BITS-1:0] - 1'b1;
  dfx_assert #(
      .MESSAGE("the modes did not have a beat for each column and lag")
  ) framed (
      .clk(clk), .rst(rst), .holds(!busy || (final_beat == (mode_done && (mode == LAST_MODE))))
  );
`endif
endmodule

`default_nettype wire
