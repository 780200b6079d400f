// Writes the LS estimates into a ring in the lanes' RAM, one symbol ahead of the tracker, and
// decides which symbols are held. After a reset it first fills the ring with zeros.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_history #(
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter ROWS = 8,  // pilots in a lane
    parameter ROW_BITS = 3,  // of a row's number
    parameter SLOTS = 3,  // of the history: the longest lag, the present symbol and the next
    parameter REFILL = 0,  // symbols to hold after a reset
    // With this, a symbol may also come flagged as held. Neither that nor an unusable one stays in
    // the ring, and so none is held after it.
    parameter SKIPS_HELD = 0,
    parameter H_WORD = 8  // bits of an LS estimate
) (
    input wire clk,
    input wire rst,
    // {flags, h_im, h_re}; the flags of a symbol are on its last beat
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output reg [LANES-1:0] write,
    output reg [$clog2(SLOTS)+ROW_BITS-1:0] write_address,
    output reg [2*H_WORD-1:0] write_data,
    input wire slots_in_use,  // all of them, so the next symbol must wait
    output reg pending,  // the next symbol is complete
    input wire start,  // it becomes the present one
    output reg [$clog2(SLOTS)-1:0] head,  // the slot of the present symbol
    output reg [`DFX_FLAG_BITS-1:0] flags  // of the present symbol
);
  localparam SLOT_BITS = $clog2(SLOTS);
  localparam [SLOT_BITS-1:0] LAST_SLOT = SLOTS[SLOT_BITS-1:0] - 1'b1;
  localparam [SLOT_BITS-1:0] LONGEST_LAG = LAST_SLOT - 1'b1;
  localparam [ROW_BITS-1:0] LAST_ROW = ROWS[ROW_BITS-1:0] - 1'b1;
  localparam [LANES-1:0] FIRST_LANE = 1;

  wire [`DFX_FLAG_BITS-1:0] beat_flags;
  wire [2*H_WORD-1:0] h;
  assign {beat_flags, h} = s_axis_tdata;

  reg clearing;
  reg [SLOT_BITS-1:0] slot;
  reg [ROW_BITS-1:0] row;
  reg [LANES-1:0] lane;  // one-hot
  reg [`DFX_FLAG_BITS-1:0] next_flags;
  reg [SLOT_BITS-1:0] refill;  // symbols until the ring is free of unusable ones

  assign s_axis_tready = !clearing && !pending && !slots_in_use;
  wire beat = s_axis_tvalid && s_axis_tready;
  wire last_lane = lane[LANES-1];
  wire last_row = row == LAST_ROW;
  wire [SLOT_BITS-1:0] next_slot = (slot == LAST_SLOT) ? 0 : (slot + 1'b1);
  wire unusable = next_flags[`DFX_SILENCE] || next_flags[`DFX_FRAMING];
  wire refilling = refill != 0;
  wire skipped = (SKIPS_HELD != 0) && (unusable || next_flags[`DFX_HELD]);

  always @(posedge clk) begin
    write <= clearing ? {LANES{1'b1}} : (beat ? lane : 0);
    if (clearing || beat) begin
      write_address <= {slot, row};
      write_data <= clearing ? 0 : h;
    end

    if (rst) begin
      clearing <= 1'b1;
      pending <= 1'b0;
      lane <= FIRST_LANE;
      slot <= 0;
      row <= 0;
      refill <= REFILL[SLOT_BITS-1:0];
    end else if (clearing) begin
      row <= last_row ? 0 : (row + 1'b1);
      if (last_row) begin
        slot <= next_slot;
        clearing <= slot != LAST_SLOT;
      end
    end else if (beat) begin
      lane <= (s_axis_tlast || last_lane) ? FIRST_LANE : (lane << 1);
      next_flags <= beat_flags;
      if (s_axis_tlast) begin
        row <= {ROW_BITS{1'b0}};
        pending <= 1'b1;
      end else if (last_lane) begin
        row <= row + 1'b1;
      end
    end else if (start) begin
      head <= slot;
      pending <= 1'b0;
      flags <= next_flags | `DFX_FLAG(`DFX_HELD, unusable || refilling)
                          | `DFX_FLAG(`DFX_WARMUP, !unusable && refilling);
      if (!skipped) begin
        slot <= next_slot;
        if (unusable) refill <= LONGEST_LAG;
        else if (refilling) refill <= refill - 1'b1;
      end
    end
  end

`ifndef SYNTHESIS
  wire fits = s_axis_tlast ? last_row : !(last_row && last_lane);
  dfx_assert #(
      .MESSAGE("a symbol did not end in the lanes' last row")
  ) framed (.clk(clk), .rst(rst), .holds(!beat || fits));
`endif
endmodule

`default_nettype wire
