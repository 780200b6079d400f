// Between LS and the guard of `envelope`. It turns each estimate into its power, which no phase or
// timing changes. A row that must not enter the window leaves with the flag `held`.
//
//   TAKE   square and store a symbol's words
//   JUDGE  wait for the sums over the row, and for what dfx_watch makes of them
//   GIVE   send it
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_envelope #(
    parameter PILOTS = 8,  // in a symbol
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate, and of its power
    parameter H_FRAC = 7  // their fraction bits
) (
    input wire clk,
    input wire rst,
    // {flags, h_im, h_re}, exactly PILOTS beats a symbol
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, zero, power}, likewise
    output wire [`DFX_FLAG_BITS+2*H_WORD-1:0] m_axis_tdata,
    output reg m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
  localparam FLAG_BITS = `DFX_FLAG_BITS;
  localparam PILOT_BITS = $clog2(PILOTS);
  localparam POWER_BITS = H_WORD - 1;  // without the sign
  localparam TOTAL_BITS = POWER_BITS + PILOT_BITS;
  localparam [PILOT_BITS-1:0] LAST_PILOT = PILOTS[PILOT_BITS-1:0] - 1'b1;

  // Stages, in cycles from a pilot's beat
  localparam POWER = `DFX_POWER_LATENCY, SIZE = `DFX_TOTALS_LATENCY;

  localparam [1:0] TAKE = 0, JUDGE = 1, GIVE = 2;

  reg [1:0] state;
  reg bank;  // of the present row; the other has the last that was not silent
  reg [PILOT_BITS-1:0] pilot, written;
  reg [SIZE:1] valids;
  reg [SIZE+1:1] lasts;
  reg [2*H_WORD-1:0] square_re, square_im;
  reg [2*H_WORD:0] exact;
  reg [POWER_BITS:0] difference;
  reg [POWER_BITS-1:0] size;
  reg [TOTAL_BITS-1:0] total, change;
  reg any_clipped;
  reg [FLAG_BITS-1:0] flags;
  wire [POWER_BITS-1:0] power, stored;
  wire unused_sign, clipped, judged, stepped, squelched;

  wire signed [H_WORD-1:0] h_re, h_im;
  assign {h_im, h_re} = s_axis_tdata[2*H_WORD-1:0];

  // The last word that it gave waits in the RAM's output, so the next symbol waits for it to leave.
  assign s_axis_tready = (state == TAKE) && !m_axis_tvalid;
  assign m_axis_tdata = {m_axis_tlast ? flags : {FLAG_BITS{1'b0}}, {(H_WORD + 1) {1'b0}}, stored};
  wire beat = s_axis_tvalid && s_axis_tready;
  wire busy = beat || (|valids);
  wire comparing = valids[POWER-1];
  wire advance = !m_axis_tvalid || m_axis_tready;
  wire giving = (state == GIVE) && advance;
  wire last_pilot = pilot == LAST_PILOT;
  wire given = giving && last_pilot;

  wire spoilt = flags[`DFX_FRAMING] || flags[`DFX_SATURATED] || any_clipped;
  wire silent = flags[`DFX_SILENCE];

  dfx_requantize #(
      .WIDTH(2 * H_WORD + 1), .SHIFT(H_FRAC), .WORD(H_WORD), .ROUNDING(ROUNDING)
  ) to_power (.clk(clk), .enable(busy), .x(exact), .y({unused_sign, power}), .clipped(clipped));

  dfx_ram #(.WIDTH(POWER_BITS), .DEPTH(2 << PILOT_BITS)) rows (
      .clk(clk), .write(valids[POWER]), .write_address({bank, written}), .write_data(power),
      .read(comparing || giving), .read_address({bank ^ comparing, pilot}), .read_data(stored)
  );
  dfx_watch #(
      .PILOTS(PILOTS), .TOTAL_BITS(TOTAL_BITS)
  ) watch (
      .clk(clk), .rst(rst), .start(lasts[SIZE+1]), .spoilt(spoilt), .silent(silent), .total(total),
      .change(change), .judged(judged), .stepped(stepped), .squelched(squelched)
  );

  // Every sum below is as wide as its result.
  /* verilator lint_off WIDTHEXPAND */
  always @(posedge clk) begin
    valids <= {valids[SIZE-1:1], beat};
    lasts <= {lasts[SIZE:1], beat && s_axis_tlast};
    if (busy) begin
      square_re <= h_re * h_re;
      square_im <= h_im * h_im;
      exact <= square_re + square_im;
      written <= pilot;
      difference <= power - stored;
      size <= difference[POWER_BITS] ? -difference[POWER_BITS-1:0] : difference[POWER_BITS-1:0];
    end
    if (valids[POWER]) total <= total + power;
    if (valids[POWER] && clipped) any_clipped <= 1'b1;
    if (valids[SIZE]) change <= change + size;

    if (comparing || giving) pilot <= last_pilot ? 0 : (pilot + 1'b1);
    if (advance) begin
      m_axis_tvalid <= giving;
      m_axis_tlast <= last_pilot;
    end

    case (state)
      TAKE:
        if (beat && s_axis_tlast) begin
          flags <= s_axis_tdata[2*H_WORD+:FLAG_BITS];
          state <= JUDGE;
        end
      JUDGE:
        if (judged) begin
          flags <= flags | `DFX_FLAG(`DFX_SATURATED, any_clipped)
                 | `DFX_FLAG(`DFX_HELD, stepped || squelched) | `DFX_FLAG(`DFX_NO_SIGNAL, squelched);
          state <= GIVE;
        end
      default:  // GIVE
        if (given) begin
          if (!silent) bank <= !bank;
          state <= TAKE;
        end
    endcase

    if (rst || given) begin
      total <= 0;
      change <= 0;
      any_clipped <= 1'b0;
    end
    if (rst) begin
      state <= TAKE;
      bank <= 1'b0;
      pilot <= 0;
      valids <= 0;
      lasts <= 0;
      m_axis_tvalid <= 1'b0;
    end
  end
  /* verilator lint_on WIDTHEXPAND */
endmodule

`default_nettype wire
