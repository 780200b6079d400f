// The mean of each group of DECIMATION symbols. Every symbol goes on, but all except a group's last
// are flagged as held, and their words mean nothing. An unusable symbol ends its group early.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_decimate #(
    parameter PILOTS = 8,  // in a symbol
    parameter DECIMATION = 2,  // symbols in a group: a power of two, at least 2
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter REAL = 0  // 1 if the rows are real: imaginary parts are ignored, and leave as zeros
) (
    input wire clk,
    input wire rst,
    // Both are {flags, h_im, h_re}, with exactly PILOTS beats a symbol.
    input wire [`DFX_FLAG_BITS+2*H_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [`DFX_FLAG_BITS+2*H_WORD-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam GROUP_BITS = $clog2(DECIMATION);
  localparam SUM_BITS = H_WORD + GROUP_BITS;
  localparam PILOT_BITS = $clog2(PILOTS);
  localparam LATENCY = `DFX_DECIMATE_LATENCY;
  localparam FLAG_BITS = `DFX_FLAG_BITS;

  wire [FLAG_BITS-1:0] flags;
  wire [H_WORD-1:0] h_re, h_im;
  assign {flags, h_im, h_re} = s_axis_tdata;

  // The whole pipeline moves together. A suffix counts its steps from the input.
  reg [GROUP_BITS-1:0] grouped;  // symbols before this one
  reg [PILOT_BITS-1:0] pilot, pilot_1, pilot_2;
  reg [LATENCY:1] valid, last;
  reg [LATENCY*FLAG_BITS-1:0] all_flags;
  reg first_1;
  reg [SUM_BITS-1:0] re_1, im_1, sum_re_2, sum_im_2;
  wire [SUM_BITS-1:0] stored_re_1, stored_im_1;
  wire [H_WORD-1:0] mean_re, mean_im;
  wire [GROUP_BITS-1:0] unused_sign_re, unused_sign_im;

  wire advance = !m_axis_tvalid || m_axis_tready;
  wire beat = s_axis_tvalid && advance;
  wire unusable = flags[`DFX_SILENCE] || flags[`DFX_FRAMING];
  wire incomplete = s_axis_tlast && !(&grouped);

  assign s_axis_tready = advance;
  assign m_axis_tvalid = valid[LATENCY];
  assign m_axis_tlast = last[LATENCY];
  assign m_axis_tdata = {all_flags[(LATENCY-1)*FLAG_BITS+:FLAG_BITS], mean_im, mean_re};

  dfx_complex_ram #(.WORD(SUM_BITS), .DEPTH(PILOTS), .REAL(REAL)) sums (
      .clk(clk), .write(valid[2]), .write_address(pilot_2), .write_data({sum_im_2, sum_re_2}),
      .read(beat), .read_address(pilot), .read_data({stored_im_1, stored_re_1})
  );
  dfx_round #(.WIDTH(SUM_BITS), .SHIFT_BITS(3), .ROUNDING(ROUNDING))
      round_re (
          .clk(clk), .enable(advance), .x(sum_re_2), .shift(GROUP_BITS[2:0]),
          .y({unused_sign_re, mean_re})
      ),
      round_im (
          .clk(clk), .enable(advance), .x(sum_im_2), .shift(GROUP_BITS[2:0]),
          .y({unused_sign_im, mean_im})
      );

  always @(posedge clk) begin
    if (advance) begin
      valid <= {valid[LATENCY-1:1], s_axis_tvalid};
      last <= {last[LATENCY-1:1], s_axis_tlast};
      all_flags <= {all_flags[(LATENCY-1)*FLAG_BITS-1:0], flags | `DFX_FLAG(`DFX_HELD, incomplete)};
      first_1 <= grouped == 0;
      pilot_1 <= pilot;
      re_1 <= {{GROUP_BITS{h_re[H_WORD-1]}}, h_re};
      im_1 <= (REAL != 0) ? 0 : {{GROUP_BITS{h_im[H_WORD-1]}}, h_im};
      pilot_2 <= pilot_1;
      sum_re_2 <= first_1 ? re_1 : (stored_re_1 + re_1);
      sum_im_2 <= first_1 ? im_1 : (stored_im_1 + im_1);
    end
    if (beat) begin
      pilot <= s_axis_tlast ? 0 : (pilot + 1'b1);
      if (s_axis_tlast) grouped <= unusable ? 0 : (grouped + 1'b1);
    end
    if (rst) begin
      valid <= 0;
      pilot <= 0;
      grouped <= 0;
    end
  end
endmodule

`default_nettype wire
