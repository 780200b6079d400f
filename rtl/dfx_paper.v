// The paper's correlation: eta**2 = num / den, the sums of the squares of both diagonals over the
// first `rank` columns.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_paper #(
    parameter MAX_RANK = 2,
    parameter BETA = 1,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter DIAG_WORD = 12,
    parameter CORR_WORD = 8
) (
    input wire clk,
    input wire rst,
    // {diag_beta, diag}
    input wire [2*DIAG_WORD-1:0] s_modes_tdata,
    input wire s_modes_tlast,
    input wire s_modes_tvalid,
    output wire s_modes_tready,
    // {flags, rank}
    input wire [`DFX_FLAG_BITS+`DFX_RANK_BITS-1:0] s_rank_tdata,
    input wire s_rank_tlast,
    input wire s_rank_tvalid,
    output wire s_rank_tready,
    // {snr, lag, flags, rank, den, num}
    output wire [`DFX_REPORT_BITS+2*`DFX_SQUARE_BITS(CORR_WORD)-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam [`DFX_RANK_BITS-1:0] LAST_COLUMN = MAX_RANK[`DFX_RANK_BITS-1:0] - 1'b1;
  localparam STEP_CYCLES = CORR_WORD + 7;  // two to read, then dfx_square
  localparam [1:0] LOAD = 0, JOIN = 1, SUM = 2, SEND = 3;

  reg [1:0] state;
  reg [5:0] timer;
  reg [`DFX_RANK_BITS-1:0] k, rank;
  reg lagged;  // which diagonal is being squared
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [DIAG_WORD-1:0] any_bits, x;
  reg [`DFX_SQUARE_BITS(CORR_WORD)-1:0] num, den;
  wire [`DFX_SQUARE_BITS(CORR_WORD)-1:0] square;
  wire [DIAG_WORD-1:0] diag, diag_beta;
  wire unused_last = s_rank_tlast;

  wire summing = state == SUM;
  wire no_signal = rank == 0 && !flags[`DFX_HELD];
  assign s_modes_tready = state == LOAD;
  assign s_rank_tready = state == JOIN;
  assign {m_axis_tvalid, m_axis_tlast} = {state == SEND, 1'b1};
  assign m_axis_tdata = {
    {`DFX_SNR_BITS{1'b0}}, BETA[`DFX_LAG_BITS-1:0], flags | `DFX_FLAG(`DFX_NO_SIGNAL, no_signal),
    rank, den, num
  };

  dfx_ram #(.WIDTH(2 * DIAG_WORD), .DEPTH(MAX_RANK)) diagonals (
      .clk(clk), .write(s_modes_tvalid && s_modes_tready), .write_address(k[COLUMN_BITS-1:0]),
      .write_data(s_modes_tdata),
      .read(summing), .read_address(k[COLUMN_BITS-1:0]), .read_data({diag_beta, diag})
  );
  dfx_square #(
      .WIDTH(DIAG_WORD), .ROUNDING(ROUNDING), .CORR_WORD(CORR_WORD)
  ) squarer (
      .clk(clk), .enable(summing), .any_bits(any_bits), .start(summing && timer == 2), .x(x),
      .square(square)
  );

  always @(posedge clk)
    if (rst) {state, timer, k, lagged, any_bits} <= 0;
    else
      case (state)
        LOAD:
          if (s_modes_tvalid) begin
            any_bits <= any_bits | s_modes_tdata[0+:DIAG_WORD] | s_modes_tdata[DIAG_WORD+:DIAG_WORD];
            k <= s_modes_tlast ? 0 : k + 1'b1;
            if (s_modes_tlast) state <= JOIN;
          end
        JOIN:
          if (s_rank_tvalid) begin
            {flags, rank, state} <= {s_rank_tdata, SUM};
            {num, den} <= 0;
          end
        SUM: begin
          x <= k >= rank ? 0 : lagged ? diag_beta : diag;
          timer <= timer + 1'b1;
          if (timer == STEP_CYCLES[5:0] - 1'b1) begin
            {timer, lagged} <= {6'd0, !lagged};
            if (lagged) num <= num + square;
            else den <= den + square;
            if (lagged) k <= k == LAST_COLUMN ? 0 : k + 1'b1;
            if (lagged && k == LAST_COLUMN) state <= SEND;
          end
        end
        default: if (m_axis_tready) {state, any_bits} <= {LOAD, {DIAG_WORD{1'b0}}};
      endcase
endmodule

`default_nettype wire
