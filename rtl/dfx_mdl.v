// The rank by minimum description length. With N snapshots and `count` values in the tail of
// diag R, twice the cost is, but for a constant,
//
//   2 N (count (log(tail) - log(count)) - tail_logs) - count**2 log(N).
//
// One table and one serial multiplier serve all steps; a step takes STEP_CYCLES.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_mdl #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter MEMORY = 2,  // the most snapshots that MDL counts
    parameter WARMUP = 0,  // updates that are flagged as too early
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter DIAG_WORD = 12,  // bits of an element of R's diagonal
    parameter LOG_WORD = 8,  // bits of a logarithm
    parameter LOG_FRAC = 2,  // its fraction bits
    parameter LOG_INDEX_BITS = 1,  // the logarithm's table has 2**this rows
    parameter LOG_STEP_BITS = 2,  // and 2**this steps a row
    parameter LOG_SLOPE_BITS = 4,  // bits of a row's slope
    parameter LOG_TABLE = 0  // the rows, as dfx_table takes them
) (
    input wire clk,
    input wire rst,
    // {flags, diag}, exactly MAX_RANK beats a symbol
    input wire [`DFX_FLAG_BITS+DIAG_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, rank}
    output wire [`DFX_FLAG_BITS+`DFX_RANK_BITS-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam COUNT_BITS = `DFX_RANK_BITS + 1;  // `count` reaches MAX_RANK
  localparam MOST_UPDATES = `DFX_MAX(MEMORY, WARMUP + 1);
  localparam UPDATE_BITS = $clog2(MOST_UPDATES + 1);
  localparam N_BITS = `DFX_MAX($clog2(MEMORY + 1), COUNT_BITS);
  localparam TAIL_BITS = DIAG_WORD + `DFX_RANK_BITS;
  localparam SPREAD_BITS = LOG_WORD + COUNT_BITS + 1;  // signed
  localparam COST_BITS = SPREAD_BITS + N_BITS + 1;

  // A step waits for the slower unit, and takes its result in the cycle after.
  localparam STEP_CYCLES = `DFX_MAX(`DFX_TABLE_LATENCY, `DFX_MULTIPLY_LATENCY(N_BITS)) + 1;
  localparam LAST_CYCLE = STEP_CYCLES - 1;
  localparam BEFORE_LAST_CYCLE = LAST_CYCLE - 1;
  localparam TIMER_BITS = $clog2(STEP_CYCLES);

  localparam [3:0] LOAD = 0;
  localparam [3:0] COUNT_UPDATE = 1;
  localparam [3:0] LOG_SNAPSHOTS = 2;
  localparam [3:0] LOG_VALUE = 3;  // from here to TIMES_SNAPSHOTS, once for each rank, downwards
  localparam [3:0] LOG_TAIL = 4;
  localparam [3:0] LOG_COUNT = 5;
  localparam [3:0] TIMES_COUNT = 6;
  localparam [3:0] TIMES_SNAPSHOTS = 7;
  localparam [3:0] SEND = 8;

  reg [3:0] state;
  reg [TIMER_BITS-1:0] timer;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] k, rank, costed;
  reg [COUNT_BITS-1:0] count;
  reg [UPDATE_BITS-1:0] updates;
  reg [TAIL_BITS-1:0] x, tail;
  reg [SPREAD_BITS-1:0] tail_logs, a;
  reg [N_BITS-1:0] b;
  reg [LOG_WORD-1:0] log_snapshots;
  reg [COST_BITS-1:0] odd_logs, square_logs;  // (2 count - 1) log N, and their sum
  reg signed [COST_BITS-1:0] cost, best;
  reg tick;  // the last cycle of a step
  reg comparing, any_cost;

  wire [`DFX_FLAG_BITS-1:0] new_flags;
  wire [DIAG_WORD-1:0] diag;
  assign {new_flags, diag} = s_axis_tdata;

  wire [DIAG_WORD-1:0] stored;
  wire [LOG_WORD-1:0] log;
  wire [SPREAD_BITS+N_BITS-1:0] product;

  wire beat = s_axis_tvalid && s_axis_tready;
  wire stepping = (state != LOAD) && (state != SEND);
  wire held = flags[`DFX_HELD];
  wire [DIAG_WORD-1:0] at_least_1 = {diag[DIAG_WORD-1:1], diag[0] || (diag == 0)};  // for the log
  wire [TAIL_BITS-1:0] value = {{(TAIL_BITS - DIAG_WORD) {1'b0}}, stored};
  wire [SPREAD_BITS-1:0] wide_log = {{(SPREAD_BITS - LOG_WORD) {1'b0}}, log};
  wire [31:0] updates_32 = {{(32 - UPDATE_BITS) {1'b0}}, updates};
  wire [N_BITS-1:0] snapshots = (updates_32 < MEMORY) ? updates_32[N_BITS-1:0] : MEMORY[N_BITS-1:0];

  assign s_axis_tready = state == LOAD;
  assign m_axis_tvalid = (state == SEND) && !comparing;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = {flags, held ? {`DFX_RANK_BITS{1'b0}} : rank};

  dfx_ram #(
      .WIDTH(DIAG_WORD), .DEPTH(MAX_RANK)
  ) values (
      .clk(clk), .write(beat), .write_address(k[COLUMN_BITS-1:0]), .write_data(at_least_1),
      .read(stepping), .read_address(k[COLUMN_BITS-1:0]), .read_data(stored)
  );
  dfx_log2 #(
      .X_BITS(TAIL_BITS), .ROUNDING(ROUNDING), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) log2 (.clk(clk), .enable(stepping), .x(x), .log(log));
  dfx_multiply #(
      .A_BITS(SPREAD_BITS), .B_BITS(N_BITS)
  ) multiply (.clk(clk), .start(stepping && (timer == 0)), .a(a), .b(b), .product(product));

  always @(posedge clk) begin
    tick <= timer == BEFORE_LAST_CYCLE[TIMER_BITS-1:0];
    comparing <= tick && (state == TIMES_SNAPSHOTS);
    if (comparing && (!any_cost || (cost <= best))) begin
      best <= cost;
      rank <= costed;
      any_cost <= 1'b1;
    end
    if (stepping) timer <= tick ? 0 : (timer + 1'b1);

    if (rst) begin
      state <= LOAD;
      timer <= 0;
      tick <= 1'b0;
      k <= 0;
      updates <= 0;
      comparing <= 1'b0;
    end else if (!stepping || tick)
      case (state)
        LOAD:
          if (s_axis_tvalid) begin
            flags <= new_flags;
            if (!s_axis_tlast) k <= k + 1'b1;
            else begin
              if (!new_flags[`DFX_HELD] && (updates_32 != MOST_UPDATES)) updates <= updates + 1'b1;
              state <= COUNT_UPDATE;
            end
          end
        COUNT_UPDATE: begin
          x <= {{(TAIL_BITS - N_BITS) {1'b0}}, snapshots};
          if (!held && (updates_32 <= WARMUP)) flags[`DFX_WARMUP] <= 1'b1;
          state <= LOG_SNAPSHOTS;
        end
        LOG_SNAPSHOTS: begin
          log_snapshots <= log;
          odd_logs <= {{(COST_BITS - LOG_WORD) {1'b0}}, log};
          square_logs <= 0;
          tail <= 0;
          tail_logs <= 0;
          any_cost <= 1'b0;
          x <= value;
          count <= 1;
          state <= LOG_VALUE;
        end
        LOG_VALUE: begin
          tail <= tail + value;
          tail_logs <= tail_logs + wide_log;
          x <= tail + value;
          state <= LOG_TAIL;
        end
        LOG_TAIL: begin
          a <= wide_log;
          x <= {{(TAIL_BITS - COUNT_BITS) {1'b0}}, count};
          state <= LOG_COUNT;
        end
        LOG_COUNT: begin
          a <= a - wide_log;
          b <= {{(N_BITS - COUNT_BITS) {1'b0}}, count};
          state <= TIMES_COUNT;
        end
        TIMES_COUNT: begin
          a <= product[SPREAD_BITS-1:0] - tail_logs;
          b <= snapshots;
          square_logs <= square_logs + odd_logs;
          odd_logs <= odd_logs + {{(COST_BITS - LOG_WORD - 1) {1'b0}}, log_snapshots, 1'b0};
          costed <= k;
          if (k != 0) k <= k - 1'b1;
          state <= TIMES_SNAPSHOTS;
        end
        TIMES_SNAPSHOTS: begin
          cost <= {product, 1'b0} - square_logs;
          x <= value;
          count <= count + 1'b1;
          state <= (costed == 0) ? SEND : LOG_VALUE;
        end
        default: if (m_axis_tvalid && m_axis_tready) state <= LOAD;  // SEND
      endcase
  end

`ifndef SYNTHESIS
  localparam [`DFX_RANK_BITS-1:0] LAST_COLUMN = MAX_RANK[`DFX_RANK_BITS-1:0] - 1'b1;
  dfx_assert #(
      .MESSAGE("a diagonal did not have MAX_RANK beats")
  ) framed (.clk(clk), .rst(rst), .holds(!beat || (s_axis_tlast == (k == LAST_COLUMN))));
`endif
endmodule

`default_nettype wire
