// The rows that wait in the guard, and the one that it gives. A pass of `make` moves that row one
// step along the straight line to the oldest waiting row that is not missing.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_bridge #(
    parameter PILOTS = 8,  // in a symbol
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter REAL = 0  // 1 if the rows are real: imaginary parts are ignored, and leave as zeros
) (
    input wire clk,
    input wire rst,
    input wire [$clog2(PILOTS)-1:0] pilot,  // for `take`, `make` and `give`
    input wire take,
    input wire [2*H_WORD-1:0] h,
    input wire next_symbol,  // between the passes of `take` and `make`
    input wire make,
    input wire last,
    // These two stand still from the first `make` to `made_last`.
    input wire due,  // or else the row is zeros
    input wire [`DFX_GAP_BITS-1:0] gap,  // the oldest rows that are missing
    // DFX_BRIDGE_LATENCY cycles after `make`
    output wire made,
    output wire made_last,
    output wire [2*H_WORD-1:0] row,
    output wire [2*H_WORD-1:0] previous,
    input wire give,
    output wire [2*H_WORD-1:0] given  // from the next cycle until the next `give` or `make`
);
  localparam PILOT_BITS = $clog2(PILOTS);
  localparam SLOT_BITS = `DFX_GAP_BITS;
  localparam LATENCY = `DFX_BRIDGE_LATENCY;
  localparam FRAC = `DFX_SHARE_FRAC;
  localparam SHARE_BITS = FRAC + 2;
  localparam PRODUCT_BITS = H_WORD + FRAC + 1;
  localparam SHIFT_BITS = $clog2(FRAC + 1);
  localparam [SHARE_BITS-1:0] ONE = 1 << FRAC, HALF = ONE / 2, THIRD = ONE / 3, QUARTER = ONE / 4;

  // A suffix counts cycles from `make`.
  reg [SLOT_BITS-1:0] oldest;  // the slot that the next symbol takes
  reg [LATENCY:1] valids, lasts;
  reg [PILOT_BITS-1:0] written;
  reg signed [SHARE_BITS-1:0] share;
  wire [2*H_WORD-1:0] target_1;

  assign made = valids[LATENCY];
  assign made_last = lasts[LATENCY];
  wire busy = make || (|valids);
  wire [SLOT_BITS-1:0] target_slot = oldest + gap;

  dfx_complex_ram #(.WORD(H_WORD), .DEPTH(1 << (SLOT_BITS + PILOT_BITS)), .REAL(REAL)) waiting (
      .clk(clk), .write(take), .write_address({oldest, pilot}), .write_data(h),
      .read(make), .read_address({target_slot, pilot}), .read_data(target_1)
  );
  dfx_complex_ram #(.WORD(H_WORD), .DEPTH(PILOTS), .REAL(REAL)) present (
      .clk(clk), .write(made), .write_address(written), .write_data(row),
      .read(make || give), .read_address(pilot), .read_data(given)
  );

  genvar i;
  generate
    for (i = 0; i < 2; i = i + 1) begin : part
      wire [H_WORD-1:0] to_1 = target_1[i*H_WORD+:H_WORD];
      wire [H_WORD-1:0] from_1 = given[i*H_WORD+:H_WORD];
      reg [(LATENCY+1)*H_WORD-1:2*H_WORD] from;  // with a place for each later cycle
      reg signed [H_WORD:0] distance_2;
      reg signed [PRODUCT_BITS-1:0] product_3;
      reg [H_WORD-1:0] moved;
      wire [H_WORD-1:0] step;  // the row stays between two words, so the sum may wrap on its way
      wire [PRODUCT_BITS-H_WORD-1:0] unused_high;
      assign row[i*H_WORD+:H_WORD] = moved;
      assign previous[i*H_WORD+:H_WORD] = from[LATENCY*H_WORD+:H_WORD];

      dfx_round #(
          .WIDTH(PRODUCT_BITS), .SHIFT_BITS(SHIFT_BITS), .ROUNDING(ROUNDING)
      ) to_step (
          .clk(clk), .enable(busy), .x(product_3), .shift(FRAC[SHIFT_BITS-1:0]),
          .y({unused_high, step})
      );

      always @(posedge clk)
        if (busy) begin
          from <= {from[LATENCY*H_WORD-1:2*H_WORD], from_1};
          distance_2 <= {to_1[H_WORD-1], to_1} - {from_1[H_WORD-1], from_1};
          product_3 <= distance_2 * share;
          moved <= due ? (from[(LATENCY-1)*H_WORD+:H_WORD] + step) : 0;
        end
    end
  endgenerate

  always @(posedge clk) begin
    if (next_symbol) oldest <= oldest + 1'b1;
    if (make) share <= (gap == 0) ? ONE : (gap == 1) ? HALF : (gap == 2) ? THIRD : QUARTER;
    if (next_symbol) written <= 0;
    else if (made) written <= written + 1'b1;
    valids <= {valids[LATENCY-1:1], make};
    lasts <= {lasts[LATENCY-1:1], make && last};
    if (rst) begin
      oldest <= 0;
      valids <= 0;
      lasts <= 0;
    end
  end
endmodule

`default_nettype wire
