// eta = sqrt(num / den), correctly rounded and at most 1. Long division makes two digits of the
// ratio for each digit that the long-hand root takes, so a digit costs three cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_eta #(
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter CORR_WORD = 8,
    parameter ETA_WORD = 9  // all but one are fraction bits
) (
    input wire clk,
    input wire rst,
    // {snr, lag, flags, rank, den, num}
    input wire [`DFX_REPORT_BITS+2*`DFX_SQUARE_BITS(CORR_WORD)-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {snr, lag, flags, rank, eta}
    output wire [`DFX_REPORT_BITS+ETA_WORD-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam SQUARE_BITS = `DFX_SQUARE_BITS(CORR_WORD);
  localparam [ETA_WORD-1:0] ONE = {1'b1, {(ETA_WORD - 1) {1'b0}}};
  localparam [3:0] LOAD = 0, COMPARE = 1, DIVIDE_1 = 2, DIVIDE_2 = 3, ROOT = 4, INEXACT = 5;
  localparam [3:0] ROUND_1 = 6, ROUND_2 = 7, CLAMP = 8, FLAG = 9, SEND = 10;

  reg [3:0] state;
  reg [4:0] digits;
  reg [`DFX_REPORT_BITS-1:0] report;
  reg [SQUARE_BITS-1:0] num, den;
  reg [ETA_WORD-1:0] root, eta;
  reg [ETA_WORD+1:0] rest;
  reg at_least_one, inexact;
  wire [ETA_WORD-1:0] rounded;
  wire [1:0] unused_high;
  wire unused_last = s_axis_tlast;

  wire [SQUARE_BITS+1:0] num_less = {1'b0, num, 1'b0} - {2'b00, den};
  wire [ETA_WORD+2:0] rest_less = {1'b0, rest} - {1'b0, root, 2'b01};
  wire quotient_digit = !num_less[SQUARE_BITS+1], root_digit = !rest_less[ETA_WORD+2];
  wire no_result = report[`DFX_RANK_BITS+`DFX_HELD] || report[`DFX_RANK_BITS+`DFX_NO_SIGNAL];
  wire unused_carry = num_less[SQUARE_BITS];

  assign s_axis_tready = state == LOAD;
  assign {m_axis_tvalid, m_axis_tlast, m_axis_tdata} = {state == SEND, 1'b1, report, eta};

  dfx_round #(.WIDTH(ETA_WORD + 2), .SHIFT_BITS(2), .ROUNDING(ROUNDING)) round (
      .clk(clk), .enable(state == ROUND_1 || state == ROUND_2), .x({1'b0, root, inexact}),
      .shift(2'd2), .y({unused_high, rounded})
  );

  always @(posedge clk)
    if (rst) state <= LOAD;
    else if (state != LOAD || s_axis_tvalid) begin
      state <= state + 1'b1;
      case (state)
        LOAD: {report, den, num} <= s_axis_tdata;
        COMPARE: begin
          at_least_one <= num >= den;
          {root, rest, digits} <= 0;
        end
        DIVIDE_1, DIVIDE_2: begin
          num <= quotient_digit ? num_less[SQUARE_BITS-1:0] : num << 1;
          rest <= {rest[ETA_WORD:0], quotient_digit};
        end
        ROOT: begin
          if (root_digit) rest <= rest_less[ETA_WORD+1:0];
          root <= {root[ETA_WORD-2:0], root_digit};
          digits <= digits + 1'b1;
          if (digits != ETA_WORD[4:0] - 1'b1) state <= DIVIDE_1;
        end
        INEXACT: inexact <= num != 0 || rest != 0;
        CLAMP: eta <= no_result ? 0 : at_least_one ? ONE : rounded;
        FLAG: if (!no_result && eta[ETA_WORD-2:0] == 0) report[`DFX_RANK_BITS+`DFX_ETA_RANGE] <= 1'b1;
        SEND: state <= m_axis_tready ? LOAD : SEND;
        default: ;
      endcase
    end
endmodule

`default_nettype wire
