// For each lag, finds the row of the history that lies exactly that many symbols before the next
// row. It passes the LS estimates on without their time, and holds back each symbol's last beat
// while it searches.
//
// It keeps only the step in time from each row to the one before. A long step counts as FAR, which
// is longer than any lag, so no old row can return by a wrap-around of the time.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_pairs #(
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter LAG_COUNT = 1,  // lags that `refined` measures
    parameter [`DFX_TIMED_LAG_BITS*LAG_COUNT-1:0] TIMED_LAGS = 1  // those lags, the first lowest
) (
    input wire clk,
    input wire rst,
    // {time, flags, h_im, h_re}
    input wire [`DFX_TIME_BITS+`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, h_im, h_re}. A symbol with the time of the one before gets the flag FRAMING.
    output wire [`DFX_FLAG_BITS+2*H_WORD-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready,  // low from a symbol's last beat until its `start`
    input wire start,  // the symbol that was passed on last becomes the present one
    output reg [`DFX_LAGS_BITS(LAG_COUNT)-1:0] back  // rows to each lag's partner, or 0 for none
);
  localparam STEP_BITS = `DFX_TIMED_LAG_BITS;
  localparam [STEP_BITS-1:0] FAR = {STEP_BITS{1'b1}};
  localparam ADDRESS_BITS = $clog2(`DFX_ROWS_BACK);
  localparam [`DFX_LAG_BITS-1:0] LAST_ROW = `DFX_ROWS_BACK;

  localparam [1:0] PASS = 0;  // until a symbol's last beat
  localparam [1:0] STEP = 1;
  localparam [1:0] WALK = 2;  // a cycle for each row of the history, from the newest
  localparam [1:0] RELEASE = 3;

  wire [`DFX_TIME_BITS-1:0] now;
  wire [`DFX_FLAG_BITS-1:0] flags;
  wire [2*H_WORD-1:0] h;
  assign {now, flags, h} = s_axis_tdata;

  reg [1:0] state;
  reg started;  // there has been a row since the reset
  reg repeated;
  reg [`DFX_TIME_BITS-1:0] last_time, elapsed;
  reg [STEP_BITS-1:0] step;
  reg [STEP_BITS:0] age;  // of `row`; it stays once it is past every lag
  reg [`DFX_LAG_BITS-1:0] row;
  reg [ADDRESS_BITS-1:0] head, address;  // `head` is where the next step goes
  reg [`DFX_LAGS_BITS(LAG_COUNT)-1:0] found;
  wire [STEP_BITS-1:0] older_step;

  wire ending = s_axis_tvalid && s_axis_tlast;
  wire passing = !ending || (state == RELEASE);
  wire unusable = flags[`DFX_SILENCE] || flags[`DFX_FRAMING];
  wire misnumbered = ending && repeated && !unusable;
  wire kept = (state == RELEASE) && !unusable && !repeated;
  wire long_step = !started || (|elapsed[`DFX_TIME_BITS-1:STEP_BITS]);
  wire [STEP_BITS-1:0] new_step = long_step ? FAR : elapsed[STEP_BITS-1:0];

  assign m_axis_tdata = {flags | `DFX_FLAG(`DFX_FRAMING, misnumbered), h};
  assign m_axis_tlast = s_axis_tlast;
  assign m_axis_tvalid = s_axis_tvalid && passing;
  assign s_axis_tready = m_axis_tready && passing;

  dfx_ram #(
      .WIDTH(STEP_BITS), .DEPTH(`DFX_ROWS_BACK)
  ) steps (
      .clk(clk), .write(kept), .write_address(head), .write_data(step),
      .read((state == STEP) || (state == WALK)), .read_address(address), .read_data(older_step)
  );

  integer i;
  always @(posedge clk) begin
    if (start) back <= found;
    if (rst) begin
      state <= PASS;
      started <= 1'b0;
      head <= 0;
    end else
      case (state)
        PASS:
          if (ending && m_axis_tready) begin
            elapsed <= now - last_time;
            address <= head - 1'b1;
            state <= STEP;
          end
        STEP: begin
          repeated <= started && (elapsed == 0);
          step <= new_step;
          age <= {1'b0, new_step};
          row <= 1;
          found <= 0;
          address <= address - 1'b1;
          state <= WALK;
        end
        WALK: begin
          for (i = 0; i < LAG_COUNT; i = i + 1)
            if (age == {1'b0, TIMED_LAGS[i*STEP_BITS+:STEP_BITS]})
              found[i*`DFX_LAG_BITS+:`DFX_LAG_BITS] <= row;
          // The first row's step is FAR, so this never adds one that was not written.
          if (age < {1'b0, FAR}) age <= age + {1'b0, older_step};
          row <= row + 1'b1;
          address <= address - 1'b1;
          if (row == LAST_ROW) state <= RELEASE;
        end
        default: begin  // RELEASE
          if (kept) begin
            started <= 1'b1;
            last_time <= now;
            head <= head + 1'b1;
          end
          state <= PASS;
        end
      endcase
  end

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("the history stopped being ready during the search for pairs")
  ) still_ready (.clk(clk), .rst(rst), .holds((state == PASS) || m_axis_tready));
`endif
endmodule

`default_nettype wire
