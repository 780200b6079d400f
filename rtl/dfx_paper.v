// The paper's correlation: eta**2 = num / den, the sums of the squares of both diagonals over the
// first `rank` columns.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_paper #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter BETA = 1,  // the lag of `paper`
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter DIAG_WORD = 12,  // bits of an element of R's diagonal
    parameter CORR_WORD = 8  // bits of a magnitude that is squared
) (
    input wire clk,
    input wire rst,
    // {diag_beta, diag}, exactly MAX_RANK beats a symbol
    input wire [`DFX_PAPER_MODES_BITS(DIAG_WORD)-1:0] s_modes_tdata,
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

  // The cycles of a step, which squares one value and adds it to its sum
  localparam READ_LATENCY = 2;  // the RAM, x
  localparam START = `DFX_MAX(READ_LATENCY, `DFX_SQUARE_SETUP_LATENCY);
  localparam ADD = START + `DFX_SQUARE_LATENCY(CORR_WORD);
  localparam TIMER_BITS = $clog2(ADD + 1);

  localparam [1:0] LOAD = 0;
  localparam [1:0] JOIN = 1;  // wait for the rank
  localparam [1:0] SUM = 2;
  localparam [1:0] SEND = 3;

  wire [DIAG_WORD-1:0] new_diag, new_diag_beta;
  assign {new_diag_beta, new_diag} = s_modes_tdata;

  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [`DFX_RANK_BITS-1:0] new_rank;
  assign {new_flags, new_rank} = s_rank_tdata;
  wire unused_last = s_rank_tlast;

  reg [1:0] state;
  reg [TIMER_BITS-1:0] timer;
  reg [`DFX_RANK_BITS-1:0] k, rank;
  reg lagged;  // which diagonal is being squared
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [DIAG_WORD-1:0] any_bits, x;
  reg [`DFX_SQUARE_BITS(CORR_WORD)-1:0] num, den;
  wire [`DFX_SQUARE_BITS(CORR_WORD)-1:0] square;
  wire [DIAG_WORD-1:0] diag, diag_beta;

  wire beat = s_modes_tvalid && s_modes_tready;
  wire summing = state == SUM;
  wire start = summing && (timer == START[TIMER_BITS-1:0]);
  wire no_signal = (rank == 0) && !flags[`DFX_HELD];

  wire [`DFX_SNR_BITS-1:0] snr = 0;  // this method does not measure it
  wire [`DFX_LAG_BITS-1:0] lag = BETA[`DFX_LAG_BITS-1:0];
  wire [`DFX_FLAG_BITS-1:0] final_flags = flags | `DFX_FLAG(`DFX_NO_SIGNAL, no_signal);
  assign m_axis_tdata = {snr, lag, final_flags, rank, den, num};
  assign m_axis_tlast = 1'b1;
  assign m_axis_tvalid = state == SEND;
  assign s_modes_tready = state == LOAD;
  assign s_rank_tready = state == JOIN;

  dfx_ram #(
      .WIDTH(2 * DIAG_WORD), .DEPTH(MAX_RANK)
  ) diagonals (
      .clk(clk), .write(beat), .write_address(k[COLUMN_BITS-1:0]), .write_data(s_modes_tdata),
      .read(summing), .read_address(k[COLUMN_BITS-1:0]), .read_data({diag_beta, diag})
  );
  dfx_square #(
      .WIDTH(DIAG_WORD), .ROUNDING(ROUNDING), .CORR_WORD(CORR_WORD)
  ) squarer (
      .clk(clk), .enable(summing), .any_bits(any_bits), .start(start), .x(x), .square(square)
  );

  always @(posedge clk)
    if (rst) begin
      state <= LOAD;
      timer <= 0;
      k <= 0;
      lagged <= 1'b0;
      any_bits <= 0;
    end else
      case (state)
        LOAD:
          if (s_modes_tvalid) begin
            any_bits <= any_bits | new_diag | new_diag_beta;
            k <= s_modes_tlast ? 0 : (k + 1'b1);
            if (s_modes_tlast) state <= JOIN;
          end
        JOIN:
          if (s_rank_tvalid) begin
            flags <= new_flags;
            rank <= new_rank;
            num <= 0;
            den <= 0;
            state <= SUM;
          end
        SUM: begin
          x <= (k >= rank) ? 0 : (lagged ? diag_beta : diag);
          timer <= timer + 1'b1;
          if (timer == ADD[TIMER_BITS-1:0]) begin
            timer <= 0;
            lagged <= !lagged;
            if (!lagged) den <= den + square;
            else begin
              num <= num + square;
              k <= (k == LAST_COLUMN) ? 0 : (k + 1'b1);
              if (k == LAST_COLUMN) state <= SEND;
            end
          end
        end
        default:  // SEND
          if (m_axis_tready) begin
            any_bits <= {DIAG_WORD{1'b0}};
            state <= LOAD;
          end
      endcase

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("the diagonals did not have MAX_RANK beats")
  ) framed (.clk(clk), .rst(rst), .holds(!beat || (s_modes_tlast == (k == LAST_COLUMN))));
`endif
endmodule

`default_nettype wire
