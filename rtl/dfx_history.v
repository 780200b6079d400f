// Writes the LS estimates into a ring in the lanes' RAM, one symbol ahead of the tracker, and
// decides which symbols are held. After a reset it first fills the ring with zeros.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_history #(
    parameter LANES = 1,
    parameter ROWS = 8,  // pilots in a lane
    parameter ROW_BITS = 3,
    parameter SLOTS = 3,  // the longest lag, the present symbol and the next
    parameter REFILL = 0,  // symbols to hold after a reset
    parameter H_WORD = 8
) (
    input wire clk,
    input wire rst,
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg [LANES-1:0] write,
    output reg [$clog2(SLOTS)+ROW_BITS-1:0] write_address,
    output reg [2*H_WORD-1:0] write_data,
    output reg pending,  // the next symbol is complete
    input wire start,  // it becomes the present one
    output reg [$clog2(SLOTS)-1:0] head,  // the slot of the present symbol
    output reg [`DFX_FLAG_BITS-1:0] flags  // of the present symbol
);
  localparam SLOT_BITS = $clog2(SLOTS);
  localparam [SLOT_BITS-1:0] LAST_SLOT = SLOTS[SLOT_BITS-1:0] - 1'b1;
  localparam [ROW_BITS-1:0] LAST_ROW = ROWS[ROW_BITS-1:0] - 1'b1;
  localparam [LANES-1:0] FIRST_LANE = 1;

  reg clearing;
  reg [SLOT_BITS-1:0] slot;
  reg [ROW_BITS-1:0] row;
  reg [LANES-1:0] lane;
  reg [`DFX_FLAG_BITS-1:0] next_flags;
  reg [SLOT_BITS-1:0] refill;  // symbols until the ring is free of unusable ones

  assign s_axis_tready = !clearing && !pending;
  wire beat = s_axis_tvalid && s_axis_tready;
  wire [SLOT_BITS-1:0] next_slot = slot == LAST_SLOT ? 0 : slot + 1'b1;
  wire unusable = next_flags[`DFX_SILENCE] || next_flags[`DFX_FRAMING];

  always @(posedge clk) begin
    write <= clearing ? {LANES{1'b1}} : beat ? lane : 0;
    if (clearing || beat) begin
      write_address <= {slot, row};
      write_data <= clearing ? 0 : s_axis_tdata[2*H_WORD-1:0];
    end

    if (rst) begin
      {clearing, pending, lane} <= {2'b10, FIRST_LANE};
      {slot, row} <= 0;
      refill <= REFILL[SLOT_BITS-1:0];
    end else if (clearing) begin
      row <= row == LAST_ROW ? 0 : row + 1'b1;
      if (row == LAST_ROW) {slot, clearing} <= {next_slot, slot != LAST_SLOT};
    end else if (beat) begin
      lane <= s_axis_tlast || lane[LANES-1] ? FIRST_LANE : lane << 1;
      if (s_axis_tlast) {row, pending} <= 1;
      else if (lane[LANES-1]) row <= row + 1'b1;
      next_flags <= s_axis_tdata[2*H_WORD+:`DFX_FLAG_BITS];
    end else if (start) begin
      {head, slot, pending} <= {slot, next_slot, 1'b0};
      flags <= next_flags | `DFX_FLAG(`DFX_HELD, unusable || refill != 0)
                          | `DFX_FLAG(`DFX_WARMUP, !unusable && refill != 0);
      if (unusable) refill <= LAST_SLOT - 1'b1;
      else if (refill != 0) refill <= refill - 1'b1;
    end
  end
endmodule

`default_nettype wire
