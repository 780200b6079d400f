// Between LS and the tracker of `spectral`. Each row waits for three symbols, so that a straight
// line can take the place of missing ones. Where a window must not span two rows, the symbol between
// them leaves as an unusable one.
//
//   TAKE    store a symbol's words
//   DECIDE  whether a row is due, and how many steps it is to the next that came
//   MAKE    pass over the pilots to make that row; see dfx_bridge
//   JUDGE   wait to hear whether it is a jump; see dfx_jumps
//   GIVE    send it
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_guard #(
    parameter PILOTS = 8,  // in a symbol
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter DECIMATION = 1,  // symbols for each of those: a power of two
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter ENVELOPE = 0  // 1 behind dfx_envelope: the rows are real, and no jumps are sought
) (
    input wire clk,
    input wire rst,
    // {flags, h_im, h_re}, exactly PILOTS beats a symbol
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, row_im, row_re}, likewise
    output wire [`DFX_FLAG_BITS+2*H_WORD-1:0] m_axis_tdata,
    output reg m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
  localparam FLAG_BITS = `DFX_FLAG_BITS;
  localparam GAP_BITS = `DFX_GAP_BITS;
  localparam PILOT_BITS = $clog2(PILOTS);
  localparam LEFT_BITS = $clog2(WINDOW * DECIMATION) + 1;
  localparam [PILOT_BITS-1:0] LAST_PILOT = PILOTS[PILOT_BITS-1:0] - 1'b1;
  localparam [LEFT_BITS-1:0] MEMORY = 1 << (LEFT_BITS - 1);
  localparam [GAP_BITS-1:0] LONGEST_GAP = `DFX_LONGEST_GAP;
  localparam [FLAG_BITS-1:0] HELD_BACK = (1 << `DFX_SILENCE) | (1 << `DFX_HELD_BACK);
  localparam [FLAG_BITS-1:0] FILLING = HELD_BACK | (1 << `DFX_WARMUP);

  localparam [2:0] TAKE = 0, DECIDE = 1, MAKE = 2, JUDGE = 3, GIVE = 4;

  reg [2:0] state;
  reg [PILOT_BITS-1:0] pilot;
  reg [FLAG_BITS-1:0] new_flags, flags;
  reg [GAP_BITS-1:0] queued;  // rows before the newest, since the last restart
  reg [LONGEST_GAP-1:0] silent;  // for each of those, from the newest
  reg due;  // a row leaves with this symbol
  reg [GAP_BITS-1:0] gap;  // the rows that are missing, from that one on
  wire [2*H_WORD-1:0] row, previous, given;
  wire made, made_last, judged, jumped;

  assign s_axis_tready = state == TAKE;
  assign m_axis_tdata = {m_axis_tlast ? flags : {FLAG_BITS{1'b0}}, given};
  wire beat = s_axis_tvalid && s_axis_tready;
  wire deciding = (state == DECIDE) && !m_axis_tvalid;
  wire making = state == MAKE;
  wire advance = !m_axis_tvalid || m_axis_tready;
  wire giving = (state == GIVE) && advance;
  wire last_pilot = pilot == LAST_PILOT;

  wire is_silent = new_flags[`DFX_SILENCE];
  wire unusable = is_silent || new_flags[`DFX_FRAMING];
  wire spoilt = new_flags[`DFX_FRAMING] || new_flags[`DFX_SATURATED] || new_flags[`DFX_HELD];
  wire restart = spoilt || (is_silent && ((queued == 0) || (&silent)));
  wire full = queued == LONGEST_GAP;

  dfx_bridge #(
      .PILOTS(PILOTS), .ROUNDING(ROUNDING), .H_WORD(H_WORD), .REAL(ENVELOPE)
  ) bridge (
      .clk(clk), .rst(rst), .pilot(pilot), .take(beat), .h(s_axis_tdata[2*H_WORD-1:0]),
      .next_symbol(deciding), .make(making), .last(last_pilot), .due(due), .gap(gap), .made(made),
      .made_last(made_last), .row(row), .previous(previous), .give(giving), .given(given)
  );

  generate
    if (ENVELOPE != 0) begin : without_jumps
      reg was_last;  // by then the gap's note is ready
      always @(posedge clk) was_last <= made_last;
      assign judged = was_last;
      assign jumped = 1'b0;
      wire unused_rows = &{made, row, previous};
    end else begin : with_jumps
      dfx_jumps #(
          .PILOTS(PILOTS), .H_WORD(H_WORD)
      ) jumps (
          .clk(clk), .rst(rst), .start(deciding), .usable(due), .bridged(gap != 0), .valid(made),
          .last(made_last), .row(row), .previous(previous), .judged(judged), .jumped(jumped)
      );
    end
  endgenerate

  // For a gap of at least each length, the rows for which the window will still have one
  wire [LONGEST_GAP:1] in_window;
  genvar length;
  generate
    for (length = 1; length <= LONGEST_GAP; length = length + 1) begin : gaps
      reg [LEFT_BITS-1:0] left;
      assign in_window[length] = left != 0;
      always @(posedge clk) begin
        if (made_last && due) begin
          if (gap >= length) left <= MEMORY;
          else if (in_window[length]) left <= left - 1'b1;
        end
        if (rst) left <= 0;
      end
    end
  endgenerate
  wire [GAP_BITS-1:0] longest = in_window[3] ? 2'd3 : in_window[2] ? 2'd2 : {1'b0, in_window[1]};
  wire [FLAG_BITS-1:0] gap_note = {{(FLAG_BITS - GAP_BITS) {1'b0}}, longest} << `DFX_GAP_LSB;

  always @(posedge clk) begin
    if (beat || making || giving) pilot <= last_pilot ? 0 : (pilot + 1'b1);
    if (advance) begin
      m_axis_tvalid <= giving;
      m_axis_tlast <= last_pilot;
    end

    case (state)
      TAKE:
        if (s_axis_tvalid && s_axis_tlast) begin
          new_flags <= s_axis_tdata[2*H_WORD+:FLAG_BITS];
          state <= DECIDE;
        end
      DECIDE:
        if (deciding) begin
          due <= full && !restart;
          gap <= !silent[2] ? 2'd0 : !silent[1] ? 2'd1 : !silent[0] ? 2'd2 : 2'd3;
          silent <= {silent[LONGEST_GAP-2:0], is_silent};
          if (restart) queued <= 0;
          else if (!full) queued <= queued + 1'b1;
          flags <= !restart ? FILLING : unusable ? new_flags : (new_flags | HELD_BACK);
          state <= MAKE;
        end
      MAKE: if (last_pilot) state <= JUDGE;
      JUDGE:
        if (judged) begin
          if (due) flags <= jumped ? HELD_BACK : gap_note;
          state <= GIVE;
        end
      default: if (giving && last_pilot) state <= TAKE;  // GIVE
    endcase

    if (rst) begin
      state <= TAKE;
      pilot <= 0;
      queued <= 0;
      m_axis_tvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
