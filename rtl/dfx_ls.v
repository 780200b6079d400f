// Least-squares channel estimates. For a unit-modulus pilot X, Y / X is Y conj(X).
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_ls #(
    parameter PILOTS = 8,  // in a symbol
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter RX_WORD = 8,  // bits of a received pilot
    parameter RX_FRAC = 7,  // its fraction bits
    parameter PILOT_WORD = 8,  // bits of a known pilot
    parameter PILOT_FRAC = 6,  // its fraction bits
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter H_FRAC = 7,  // its fraction bits
    parameter TIMED = 0,  // 1 if each word in and out has the symbol's number on top
    parameter GUARD = 0  // 1 if a received word near full scale counts as saturated
) (
    input wire clk,
    input wire rst,
    // {pilot_im, pilot_re, rx_im, rx_re}, each at the bottom of whole bytes
    input wire [`DFX_INPUT_BITS(RX_WORD, PILOT_WORD, TIMED)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, h_im, h_re}
    output wire [`DFX_LS_BITS(H_WORD, TIMED)-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam PRODUCT = RX_WORD + PILOT_WORD;
  localparam STAGES = `DFX_LS_LATENCY;
  localparam PILOT_BITS = `DFX_INPUT_BITS(RX_WORD, PILOT_WORD, 0);
  localparam FRAMED_BITS = 2 * PRODUCT + `DFX_IF_TIMED(TIMED, `DFX_TIME_BITS);

  // The pipeline cannot stall, so the FIFO keeps a place for each beat that `level` does not show
  // yet: one in each stage, and one each behind the registers of `room`, the framer and `level`.
  localparam FIFO_BITS = 4;
  localparam IN_FLIGHT = STAGES + 3;
  localparam FULL_LEVEL = (1 << FIFO_BITS) - IN_FLIGHT;

  wire [`DFX_WHOLE_BYTES(RX_WORD)-1:0] rx_re, rx_im;
  wire [`DFX_WHOLE_BYTES(PILOT_WORD)-1:0] pilot_re, pilot_im;
  assign {pilot_im, pilot_re, rx_im, rx_re} = s_axis_tdata[PILOT_BITS-1:0];
  wire unused_padding = &{pilot_im, pilot_re, rx_im, rx_re};

  wire signed [RX_WORD-1:0] y_re, y_im;
  wire signed [PILOT_WORD-1:0] x_re, x_im;
  wire framed_valid, framed_last, framed_wrong;
  reg room;

  wire [2*PRODUCT-1:0] factors = {
    pilot_im[PILOT_WORD-1:0], pilot_re[PILOT_WORD-1:0], rx_im[RX_WORD-1:0], rx_re[RX_WORD-1:0]
  };
  wire [FRAMED_BITS-1:0] unframed, framed;
  assign {x_im, x_re, y_im, y_re} = framed[2*PRODUCT-1:0];

  dfx_framer #(
      .PILOTS(PILOTS), .WIDTH(FRAMED_BITS)
  ) framer (
      .clk(clk), .rst(rst), .s_axis_tdata(unframed),
      .s_axis_tlast(s_axis_tlast), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .room(room), .data(framed),
      .valid(framed_valid), .last(framed_last), .misframed(framed_wrong)
  );

  reg [STAGES:1] valid, last, misframed;
  reg [PRODUCT-1:0] rr, ii, ir, ri;
  reg [PRODUCT:0] acc_re, acc_im;  // two most negative words need the extra bit
  reg any_bits, any_clipped;  // in the symbol so far
  wire [H_WORD-1:0] h_re, h_im;
  wire [1:0] clipped;
  wire railed;
  wire [FIFO_BITS:0] level;

  wire busy = framed_valid || (|valid);
  wire heard = any_bits || (|{h_im, h_re});
  wire saturated = any_clipped || (|clipped) || railed;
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
      if (valid[STAGES]) begin
        any_bits <= heard && !last[STAGES];
        any_clipped <= saturated && !last[STAGES];
      end
    end
    room <= level < FULL_LEVEL[FIFO_BITS:0];
    if (rst) begin
      valid <= 0;
      any_bits <= 1'b0;
      any_clipped <= 1'b0;
      room <= 1'b0;
    end
  end

  dfx_requantize #(
      .WIDTH(PRODUCT + 1), .SHIFT(RX_FRAC + PILOT_FRAC - H_FRAC), .WORD(H_WORD), .ROUNDING(ROUNDING)
  ) to_h[1:0] (.clk(clk), .enable(busy), .x({acc_im, acc_re}), .y({h_im, h_re}), .clipped(clipped));

  generate
    if (GUARD != 0) begin : with_rails
      // A word is on a rail if so many bits after its sign all differ from it.
      localparam BITS = (RX_WORD > (`DFX_RAIL_SHIFT + 1)) ? `DFX_RAIL_SHIFT : (RX_WORD - 2);
      wire re_on_rail = y_re[RX_WORD-2-:BITS] == {BITS{!y_re[RX_WORD-1]}};
      wire im_on_rail = y_im[RX_WORD-2-:BITS] == {BITS{!y_im[RX_WORD-1]}};
      reg [STAGES:1] rails;
      always @(posedge clk) if (busy) rails <= {rails[STAGES-1:1], re_on_rail || im_on_rail};
      assign railed = rails[STAGES];
    end else begin : without_rails
      assign railed = 1'b0;
    end
  endgenerate

  wire [`DFX_LS_BITS(H_WORD, TIMED)-1:0] estimate;
  generate
    if (TIMED != 0) begin : with_time
      localparam BITS = `DFX_TIME_BITS;
      reg [(STAGES+1)*BITS-1:BITS] times;  // with a place for each stage
      always @(posedge clk) if (busy) times <= {times[STAGES*BITS-1:BITS], framed[2*PRODUCT+:BITS]};
      assign unframed = {s_axis_tdata[PILOT_BITS+:BITS], factors};
      assign estimate = {times[STAGES*BITS+:BITS], flags, h_im, h_re};
    end else begin : without_time
      assign unframed = factors;
      assign estimate = {flags, h_im, h_re};
    end
  endgenerate

  dfx_fifo #(
      .WIDTH(`DFX_LS_BITS(H_WORD, TIMED)), .ADDRESS_BITS(FIFO_BITS)
  ) fifo (
      .clk(clk), .rst(rst),
      .push(valid[STAGES]), .data(estimate), .last(last[STAGES]), .level(level),
      .m_axis_tdata(m_axis_tdata), .m_axis_tlast(m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
  );
endmodule

`default_nettype wire
