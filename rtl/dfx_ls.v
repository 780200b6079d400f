// Least-squares channel estimates. For a unit-modulus pilot X, Y / X is Y conj(X).
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_ls #(
    parameter PILOTS = 8,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter RX_WORD = 8, parameter RX_FRAC = 7,
    parameter PILOT_WORD = 8, parameter PILOT_FRAC = 6,
    parameter H_WORD = 8, parameter H_FRAC = 7
) (
    input wire clk,
    input wire rst,
    // {pilot_im, pilot_re, rx_im, rx_re}, each at the bottom of whole bytes
    input wire [2*(`DFX_WHOLE_BYTES(RX_WORD)+`DFX_WHOLE_BYTES(PILOT_WORD))-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, h_im, h_re}
    output wire [`DFX_FLAG_BITS+2*H_WORD-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam RX_SLOT = `DFX_WHOLE_BYTES(RX_WORD);
  localparam PILOT_SLOT = `DFX_WHOLE_BYTES(PILOT_WORD);
  localparam PRODUCT = RX_WORD + PILOT_WORD;
  localparam STAGES = 5;  // product, sum, and three to requantize

  wire unused_padding = &s_axis_tdata;
  wire signed [RX_WORD-1:0] y_re, y_im;
  wire signed [PILOT_WORD-1:0] x_re, x_im;
  wire framed_valid, framed_last, framed_wrong;
  reg room;

  dfx_framer #(
      .PILOTS(PILOTS), .WIDTH(2 * PRODUCT)
  ) framer (
      .clk(clk), .rst(rst),
      .s_axis_tdata({
        s_axis_tdata[2*RX_SLOT+PILOT_SLOT+:PILOT_WORD], s_axis_tdata[2*RX_SLOT+:PILOT_WORD],
        s_axis_tdata[RX_SLOT+:RX_WORD], s_axis_tdata[0+:RX_WORD]
      }),
      .s_axis_tlast(s_axis_tlast), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .room(room), .data({x_im, x_re, y_im, y_re}),
      .valid(framed_valid), .last(framed_last), .misframed(framed_wrong)
  );

  reg [STAGES:1] valid, last, misframed;
  reg [PRODUCT-1:0] rr, ii, ir, ri;
  reg [PRODUCT:0] acc_re, acc_im;  // two most negative words need the extra bit
  reg any_bits, any_clipped;  // in the symbol so far
  wire [H_WORD-1:0] h_re, h_im;
  wire [1:0] clipped;
  wire [4:0] level;

  wire busy = framed_valid || |valid;
  wire heard = any_bits || |{h_im, h_re};
  wire saturated = any_clipped || |clipped;
  wire [`DFX_FLAG_BITS-1:0] flags = `DFX_FLAG(`DFX_SILENCE, last[STAGES] && !heard)
      | `DFX_FLAG(`DFX_FRAMING, misframed[STAGES])
      | `DFX_FLAG(`DFX_SATURATED, last[STAGES] && saturated);

  always @(posedge clk) begin
    if (busy) begin
      valid <= {valid[STAGES-1:1], framed_valid};
      last <= {last[STAGES-1:1], framed_last};
      misframed <= {misframed[STAGES-1:1], framed_wrong};
      rr <= y_re * x_re;
      ii <= y_im * x_im;
      ir <= y_im * x_re;
      ri <= y_re * x_im;
      acc_re <= {rr[PRODUCT-1], rr} + {ii[PRODUCT-1], ii};
      acc_im <= {ir[PRODUCT-1], ir} - {ri[PRODUCT-1], ri};
      if (valid[STAGES]) {any_bits, any_clipped} <= last[STAGES] ? 2'b00 : {heard, saturated};
    end
    room <= level < 5'd8;  // the other half of the FIFO takes the beats in flight
    if (rst) {valid, any_bits, any_clipped, room} <= 0;
  end

  dfx_requantize #(
      .WIDTH(PRODUCT + 1), .SHIFT(RX_FRAC + PILOT_FRAC - H_FRAC), .WORD(H_WORD), .ROUNDING(ROUNDING)
  ) to_h[1:0] (.clk(clk), .enable(busy), .x({acc_im, acc_re}), .y({h_im, h_re}), .clipped(clipped));

  dfx_fifo #(
      .WIDTH(`DFX_FLAG_BITS + 2 * H_WORD), .ADDRESS_BITS(4)
  ) fifo (
      .clk(clk), .rst(rst),
      .push(valid[STAGES]), .data({flags, h_im, h_re}), .last(last[STAGES]), .level(level),
      .m_axis_tdata(m_axis_tdata), .m_axis_tlast(m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
  );
endmodule

`default_nettype wire
