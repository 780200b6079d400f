// eta = sqrt(num / den), correctly rounded and at most 1. Long division makes two digits of the
// ratio for each digit that the long-hand root takes, so a digit costs three cycles.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_eta #(
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter CORR_WORD = 8,  // bits of a magnitude that is squared
    parameter ETA_WORD = 9  // bits of eta, of which all but one are fraction bits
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
  localparam ETA_FRAC = ETA_WORD - 1;
  localparam [ETA_WORD-1:0] ONE = {1'b1, {ETA_FRAC{1'b0}}};
  localparam LAST_DIGIT = ETA_WORD - 1;
  localparam LAST_ROUND_CYCLE = `DFX_ROUND_LATENCY - 1;
  localparam COUNT_BITS = $clog2(`DFX_MAX(ETA_WORD, `DFX_ROUND_LATENCY));

  localparam [3:0] LOAD = 0;
  localparam [3:0] COMPARE = 1;
  localparam [3:0] DIVIDE_1 = 2;  // from here to ROOT, once for each digit
  localparam [3:0] DIVIDE_2 = 3;
  localparam [3:0] ROOT = 4;
  localparam [3:0] INEXACT = 5;
  localparam [3:0] ROUND = 6;
  localparam [3:0] CLAMP = 7;
  localparam [3:0] FLAG = 8;
  localparam [3:0] SEND = 9;

  wire [`DFX_SNR_BITS-1:0] new_snr;
  wire [`DFX_LAG_BITS-1:0] new_lag;
  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [`DFX_RANK_BITS-1:0] new_rank;
  wire [SQUARE_BITS-1:0] new_num, new_den;
  assign {new_snr, new_lag, new_flags, new_rank, new_den, new_num} = s_axis_tdata;
  wire unused_last = s_axis_tlast;

  reg [3:0] state;
  reg [COUNT_BITS-1:0] count;  // digits of the root, and then cycles of ROUND
  reg [`DFX_SNR_BITS-1:0] snr;
  reg [`DFX_LAG_BITS-1:0] lag;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] rank;
  reg [SQUARE_BITS-1:0] num, den;
  reg [ETA_WORD-1:0] root, eta;
  reg [ETA_WORD+1:0] rest;
  reg at_least_one, inexact;
  wire [ETA_WORD-1:0] rounded;
  wire [1:0] unused_high;

  // Each digit is 1 if its trial subtraction does not borrow.
  wire num_borrow, rest_borrow, unused_carry;
  wire [SQUARE_BITS-1:0] num_less;
  wire [ETA_WORD+1:0] rest_less;
  assign {num_borrow, unused_carry, num_less} = {1'b0, num, 1'b0} - {2'b00, den};
  assign {rest_borrow, rest_less} = {1'b0, rest} - {1'b0, root, 2'b01};
  wire quotient_digit = !num_borrow;
  wire root_digit = !rest_borrow;
  wire no_result = flags[`DFX_HELD] || flags[`DFX_NO_SIGNAL];

  assign s_axis_tready = state == LOAD;
  assign m_axis_tvalid = state == SEND;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = {snr, lag, flags, rank, eta};

  // The root has one digit more than eta's fraction, and `inexact` stands for all below that.
  dfx_round #(
      .WIDTH(ETA_WORD + 2), .SHIFT_BITS(2), .ROUNDING(ROUNDING)
  ) round (
      .clk(clk), .enable(state == ROUND), .x({1'b0, root, inexact}), .shift(2'd2),
      .y({unused_high, rounded})
  );

  always @(posedge clk)
    if (rst) state <= LOAD;
    else
      case (state)
        LOAD:
          if (s_axis_tvalid) begin
            snr <= new_snr;
            lag <= new_lag;
            flags <= new_flags;
            rank <= new_rank;
            den <= new_den;
            num <= new_num;
            state <= COMPARE;
          end
        COMPARE: begin
          at_least_one <= num >= den;
          root <= 0;
          rest <= 0;
          count <= 0;
          state <= DIVIDE_1;
        end
        DIVIDE_1, DIVIDE_2: begin
          num <= quotient_digit ? num_less : (num << 1);
          rest <= {rest[ETA_WORD:0], quotient_digit};
          state <= (state == DIVIDE_1) ? DIVIDE_2 : ROOT;
        end
        ROOT: begin
          if (root_digit) rest <= rest_less;
          root <= {root[ETA_WORD-2:0], root_digit};
          count <= count + 1'b1;
          state <= (count == LAST_DIGIT[COUNT_BITS-1:0]) ? INEXACT : DIVIDE_1;
        end
        INEXACT: begin
          inexact <= (num != 0) || (rest != 0);
          count <= 0;
          state <= ROUND;
        end
        ROUND: begin
          count <= count + 1'b1;
          if (count == LAST_ROUND_CYCLE[COUNT_BITS-1:0]) state <= CLAMP;
        end
        CLAMP: begin
          eta <= no_result ? 0 : (at_least_one ? ONE : rounded);
          state <= FLAG;
        end
        FLAG: begin
          if (!no_result && (eta[ETA_FRAC-1:0] == 0)) flags[`DFX_ETA_RANGE] <= 1'b1;  // 0 or 1
          state <= SEND;
        end
        default: if (m_axis_tready) state <= LOAD;  // SEND
      endcase
endmodule

`default_nettype wire
