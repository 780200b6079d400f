// The sums of one round's power spectra: `pooled` with a weight for each mode, and `plain` without.
// It takes a spectrum, weighs it, adds it, and then shows the sums until `done_with`.
//
// A level is the sum of a spectrum over all its points. A noise is what that sum would be if every
// point were like those of the reference, the eighth of the band at each end.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_pool #(
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter POWER_WORD = 12,  // bits of a point of a power spectrum
    parameter POOL_WORD = 4,  // fraction bits of a point of `pooled`
    parameter LEVEL_BITS = 19,  // of a level
    parameter POOLED_BITS = 16,  // of a point of `pooled`, and of their sum
    parameter GUARD = 0  // 1 if the noise has a higher floor until the window is full
) (
    input wire clk,
    input wire rst,
    // {flags, column, length, power}; the columns come in order from 0, and a length of 0 is held
    input wire [`DFX_FLAG_BITS+`DFX_ROUND_BITS(WINDOW)+POWER_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire showing,
    input wire done_with,
    // Of the latest spectrum
    output reg [`DFX_FLAG_BITS-1:0] flags,
    output reg [`DFX_COLUMN_BITS-1:0] column,
    output reg [$clog2(WINDOW):0] length,
    // Of the round so far
    output reg [LEVEL_BITS-1:0] first_level,
    output reg [LEVEL_BITS-1:0] reference_noise,  // the larger noise of the first two modes
    output reg [LEVEL_BITS-1:0] least_noise,  // and the smaller, as measured
    output reg [LEVEL_BITS-1:0] last_noise,
    output reg [LEVEL_BITS+`DFX_COLUMN_BITS:0] signal,  // the sum of level - noise; signed
    output reg [LEVEL_BITS+`DFX_COLUMN_BITS-1:0] plain_total,
    output reg [POOLED_BITS-1:0] peak,
    output wire [POOLED_BITS-1:0] floor,  // the mean of `pooled` over the reference
    // A scan gives every point, the first DFX_SCAN_LATENCY cycles after `scan`.
    input wire scan,
    input wire downward,  // from the highest frequency; it stands still during a scan
    output reg valid,
    output reg [POOLED_BITS-1:0] pooled,
    output reg [POWER_WORD+`DFX_COLUMN_BITS-1:0] plain
);
  localparam POINT_BITS = $clog2(WINDOW) + 1;
  localparam PLAIN_BITS = POWER_WORD + `DFX_COLUMN_BITS;
  localparam SCALE_BITS = LEVEL_BITS + `DFX_KNEE_SHIFT + 1;
  localparam ENDS_SHIFT = `DFX_REFERENCE_SHIFT - 1;  // from both ends together to the whole band
  localparam LEFT = POINT_BITS + POOL_WORD;  // so that a mode's mean comes out below 1

  // The cycles of WEIGH. The weight is a power of two near excess / scale**2.
  localparam COMPARE = 1, CHOOSE = 2, SUBTRACT = 3, EXCESS = 4, MEASURE = 5;
  localparam HALVE = MEASURE + 1, LAST_HALVE = HALVE + `DFX_MOST_HALVINGS, WEIGHED = LAST_HALVE + 1;
  // A point's cycle in ADD, at which its scan must have brought the old sums
  localparam ROUNDED = 2 + `DFX_ROUND_LATENCY;
  localparam SCAN_AT = ROUNDED - `DFX_SCAN_LATENCY;

  localparam [1:0] TAKE = 0, WEIGH = 1, ADD = 2, SHOW = 3;

  function in_reference(input [`DFX_REFERENCE_SHIFT-1:0] top_bits);
    in_reference = (top_bits == 0) || (&top_bits);
  endfunction

  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [`DFX_COLUMN_BITS-1:0] new_column;
  wire [POINT_BITS-1:0] new_length;
  wire [POWER_WORD-1:0] new_power;
  assign {new_flags, new_column, new_length, new_power} = s_axis_tdata;

  reg [1:0] state;
  reg [WEIGHED:0] weighing;  // one-hot
  reg [POINT_BITS-1:0] point;  // of the spectrum that is taken, or read to be added
  reg taken, taken_in_reference;
  reg [POWER_WORD-1:0] taken_power;
  reg [LEVEL_BITS-1:0] level, noise;
  reg [LEVEL_BITS-ENDS_SHIFT-1:0] ends;
  reg [LEVEL_BITS:0] net, above_noise;
  reg signed [SCALE_BITS:0] excess, bound;
  reg [SCALE_BITS-1:0] scale;
  reg counted, first_mode, early_mode, floored, less, greater, fits, used;
  reg [6:0] scale_size, halvings, shift;
  wire [6:0] new_scale_size;

  assign s_axis_tready = state == TAKE;
  assign showing = state == SHOW;
  wire beat = s_axis_tvalid && s_axis_tready;
  wire adding = state == ADD;
  wire [LEVEL_BITS-1:0] measured = {ends, {ENDS_SHIFT{1'b0}}};
  wire higher_floor = (GUARD != 0) && !length[POINT_BITS-1];
  wire [LEVEL_BITS-1:0] lowest_noise = higher_floor ? (first_level >> `DFX_GROWING_NOISE_SHIFT)
                                                    : (first_level >> `DFX_LEAST_NOISE_SHIFT);

  dfx_bit_length #(.WIDTH(SCALE_BITS)) find (.x(scale), .length(new_scale_size));

  // Every sum below is unsigned, and is as wide as its result.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    taken <= beat;
    if (beat) begin
      taken_power <= new_power;
      taken_in_reference <= in_reference(point[POINT_BITS-1-:`DFX_REFERENCE_SHIFT]);
      flags <= new_flags;
      column <= new_column;
      length <= new_length;
      counted <= new_length != 0;
      first_mode <= (new_length != 0) && (new_column == 0);
      early_mode <= (new_length != 0) && (new_column <= 1);
    end
    if (taken) begin
      level <= level + taken_power;
      if (taken_in_reference) ends <= ends + taken_power;
    end
    weighing <= {weighing[WEIGHED-1:0], taken && (state == WEIGH)};

    if (state == WEIGH) begin
      if (weighing[0] && first_mode) begin
        first_level <= level;
        signal <= 0;
      end
      if (weighing[COMPARE]) begin
        net <= level - measured;
        floored <= measured < lowest_noise;
        less <= measured < least_noise;
      end
      if (weighing[CHOOSE]) begin
        noise <= floored ? lowest_noise : measured;
        if (counted) signal <= signal + {{`DFX_COLUMN_BITS{net[LEVEL_BITS]}}, net};
        if (first_mode || (early_mode && less)) least_noise <= measured;
      end
      if (weighing[SUBTRACT]) begin
        above_noise <= level - noise;
        scale <= level + {noise, {`DFX_KNEE_SHIFT{1'b0}}};
        greater <= noise > reference_noise;
      end
      if (weighing[EXCESS]) begin
        excess <= $signed(above_noise) - $signed({1'b0, noise >> 1});
        bound <= scale >> 1;
        scale_size <= new_scale_size;
        halvings <= 0;
        if (counted) last_noise <= noise;
        if (first_mode || (early_mode && greater)) reference_noise <= noise;
      end
      if (|weighing[LAST_HALVE-1:MEASURE]) begin
        fits <= excess <= bound;
        bound <= bound >>> 1;
      end
      if ((|weighing[LAST_HALVE:HALVE]) && fits) halvings <= halvings + 1'b1;
      if (weighing[WEIGHED]) begin
        used <= counted && !fits;
        shift <= scale_size + halvings;
      end
    end

    if (rst || showing) begin
      level <= 0;
      ends <= 0;
    end
    if (rst) begin
      taken <= 1'b0;
      weighing <= 0;
    end
  end

  // ADD, and the scans. A suffix counts cycles from the read of the spectrum.
  reg fetching, scanning, scanned, write;
  reg [POINT_BITS-1:0] scan_point, written;
  reg [POWER_WORD-1:0] power_2;
  reg [`DFX_ROUND_LATENCY*POWER_WORD-1:0] powers;  // that wait for their rounding
  reg [POOLED_BITS-1:0] new_pooled, pooled_ends;
  reg [PLAIN_BITS-1:0] new_plain;
  wire [POWER_WORD-1:0] power_1;
  wire [POOLED_BITS-1:0] stored_pooled;
  wire [PLAIN_BITS-1:0] stored_plain;
  wire [POWER_WORD+LEFT:0] weighted;
  wire unused_high = &weighted;  // the weight keeps it within POOLED_BITS

  wire [POWER_WORD-1:0] waited = powers[(`DFX_ROUND_LATENCY-1)*POWER_WORD+:POWER_WORD];
  wire start_scan = scan || (fetching && (point == SCAN_AT[POINT_BITS-1:0]));
  assign floor = pooled_ends >> (POINT_BITS - ENDS_SHIFT);

  dfx_ram #(.WIDTH(POWER_WORD), .DEPTH(2 * WINDOW)) spectrum (
      .clk(clk), .write(beat), .write_address(point), .write_data(new_power),
      .read(fetching), .read_address(point), .read_data(power_1)
  );
  dfx_round #(
      .WIDTH(POWER_WORD + 1), .LEFT(LEFT), .SHIFT_BITS(7), .EARLY_SHIFT(1), .ROUNDING(ROUNDING)
  ) weigh (.clk(clk), .enable(adding), .x({1'b0, power_2}), .shift(shift), .y(weighted));
  dfx_ram #(.WIDTH(PLAIN_BITS + POOLED_BITS), .DEPTH(2 * WINDOW)) sums (
      .clk(clk), .write(write), .write_address(written), .write_data({new_plain, new_pooled}),
      .read(scanning), .read_address((downward && showing) ? ~scan_point : scan_point),
      .read_data({stored_plain, stored_pooled})
  );

  always @(posedge clk) begin
    if (beat || fetching) point <= point + 1'b1;
    fetching <= weighing[WEIGHED] || (fetching && !(&point));

    if (scanning) scan_point <= scan_point + 1'b1;
    scanning <= start_scan || (scanning && !(&scan_point));
    scanned <= scanning;
    valid <= scanned;
    if (scanned) begin
      pooled <= (adding && first_mode) ? 0 : stored_pooled;
      plain <= (adding && first_mode) ? 0 : stored_plain;
    end

    write <= valid && adding;
    if (adding) begin
      power_2 <= used ? power_1 : 0;
      powers <= {powers[(`DFX_ROUND_LATENCY-1)*POWER_WORD-1:0], power_2};
      new_pooled <= pooled + weighted[POOLED_BITS-1:0];
      new_plain <= plain + waited;
    end
    if (write) begin
      written <= written + 1'b1;
      plain_total <= plain_total + new_plain;
      if (new_pooled > peak) peak <= new_pooled;
      if (in_reference(written[POINT_BITS-1-:`DFX_REFERENCE_SHIFT]))
        pooled_ends <= pooled_ends + new_pooled;
    end else if (state == WEIGH) begin
      plain_total <= 0;
      peak <= 0;
      pooled_ends <= 0;
    end

    case (state)
      TAKE: if (s_axis_tvalid && s_axis_tlast) state <= WEIGH;
      WEIGH: if (weighing[WEIGHED]) state <= ADD;
      ADD: if (write && (&written)) state <= SHOW;
      default: if (done_with) state <= TAKE;  // SHOW
    endcase

    if (rst) begin
      state <= TAKE;
      point <= 0;
      scan_point <= 0;
      written <= 0;
      fetching <= 1'b0;
      scanning <= 1'b0;
      scanned <= 1'b0;
      valid <= 1'b0;
      write <= 1'b0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
