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
    parameter MAX_RANK = 2,
    parameter MEMORY = 2,  // the most snapshots
    parameter WARMUP = 0,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter DIAG_WORD = 12,
    parameter LOG_WORD = 8, parameter LOG_FRAC = 2,
    parameter LOG_INDEX_BITS = 1, parameter LOG_STEP_BITS = 2, parameter LOG_SLOPE_BITS = 4,
    parameter LOG_TABLE = 0
) (
    input wire clk,
    input wire rst,
    // {flags, diag}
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
  localparam MOST_UPDATES = `DFX_MAX(MEMORY, WARMUP + 1);
  localparam UPDATE_BITS = $clog2(MOST_UPDATES + 1);
  localparam N_BITS = `DFX_MAX($clog2(MEMORY + 1), 5);  // also holds `count`
  localparam TAIL_BITS = DIAG_WORD + 4;
  localparam SPREAD_BITS = LOG_WORD + 6;
  localparam COST_BITS = SPREAD_BITS + N_BITS + 1;
  localparam STEP_CYCLES = `DFX_MAX(`DFX_TABLE_LATENCY, N_BITS + 1) + 1;

  localparam [3:0] LOAD = 0, COUNT_UPDATE = 1, LOG_SNAPSHOTS = 2, LOG_VALUE = 3, LOG_TAIL = 4;
  localparam [3:0] LOG_COUNT = 5, TIMES_COUNT = 6, TIMES_SNAPSHOTS = 7, SEND = 8;

  reg [3:0] state;
  reg [4:0] timer;
  reg [`DFX_FLAG_BITS-1:0] flags;
  reg [`DFX_RANK_BITS-1:0] k, rank, costed;
  reg [4:0] count;
  reg [UPDATE_BITS-1:0] updates;
  reg [TAIL_BITS-1:0] x, tail;
  reg [SPREAD_BITS-1:0] tail_logs, a;
  reg [N_BITS-1:0] b;
  reg [LOG_WORD-1:0] log_snapshots;
  reg [COST_BITS-1:0] odd_logs, square_logs;  // (2 count - 1) log N, and their sum
  reg signed [COST_BITS-1:0] cost, best;
  reg tick;  // the last cycle of a step
  reg comparing, any_cost;

  wire [DIAG_WORD-1:0] stored;
  wire [LOG_WORD-1:0] log;
  wire [SPREAD_BITS+N_BITS-1:0] product;

  wire stepping = state != LOAD && state != SEND;
  wire held = flags[`DFX_HELD];
  wire [DIAG_WORD-1:0] diag = s_axis_tdata[DIAG_WORD-1:0];
  wire [TAIL_BITS-1:0] value = {4'd0, stored};
  wire [SPREAD_BITS-1:0] wide_log = {6'd0, log};
  wire [31:0] updates_32 = {{(32 - UPDATE_BITS) {1'b0}}, updates};
  wire [N_BITS-1:0] snapshots = updates_32 < MEMORY ? updates_32[N_BITS-1:0] : MEMORY[N_BITS-1:0];

  assign s_axis_tready = state == LOAD;
  assign m_axis_tvalid = state == SEND && !comparing;
  assign m_axis_tlast = 1'b1;
  assign m_axis_tdata = {flags, held ? {`DFX_RANK_BITS{1'b0}} : rank};

  dfx_ram #(.WIDTH(DIAG_WORD), .DEPTH(MAX_RANK)) values (
      .clk(clk), .write(s_axis_tvalid && s_axis_tready), .write_address(k[COLUMN_BITS-1:0]),
      .write_data({diag[DIAG_WORD-1:1], diag[0] || diag == 0}),  // a logarithm needs at least 1
      .read(stepping), .read_address(k[COLUMN_BITS-1:0]), .read_data(stored)
  );
  dfx_log2 #(
      .X_BITS(TAIL_BITS), .ROUNDING(ROUNDING), .LOG_WORD(LOG_WORD), .LOG_FRAC(LOG_FRAC),
      .LOG_INDEX_BITS(LOG_INDEX_BITS), .LOG_STEP_BITS(LOG_STEP_BITS),
      .LOG_SLOPE_BITS(LOG_SLOPE_BITS), .LOG_TABLE(LOG_TABLE)
  ) log2 (.clk(clk), .enable(stepping), .x(x), .log(log));
  dfx_multiply #(
      .A_BITS(SPREAD_BITS), .B_BITS(N_BITS)
  ) multiply (.clk(clk), .start(stepping && timer == 0), .a(a), .b(b), .product(product));

  always @(posedge clk) begin
    tick <= timer == STEP_CYCLES[4:0] - 5'd2;
    comparing <= tick && state == TIMES_SNAPSHOTS;
    if (comparing && (!any_cost || cost <= best)) {best, rank, any_cost} <= {cost, costed, 1'b1};
    if (stepping) timer <= tick ? 0 : timer + 1'b1;

    if (rst) {state, timer, tick, k, updates, comparing} <= 0;
    else if (!stepping || tick)
      case (state)
        LOAD:
          if (s_axis_tvalid) begin
            flags <= s_axis_tdata[DIAG_WORD+:`DFX_FLAG_BITS];
            if (!s_axis_tlast) k <= k + 1'b1;
            else begin
              if (!s_axis_tdata[DIAG_WORD+`DFX_HELD] && updates_32 != MOST_UPDATES)
                updates <= updates + 1'b1;
              state <= COUNT_UPDATE;
            end
          end
        COUNT_UPDATE: begin
          x <= {{(TAIL_BITS - N_BITS) {1'b0}}, snapshots};
          if (!held && updates_32 <= WARMUP) flags[`DFX_WARMUP] <= 1'b1;
          state <= LOG_SNAPSHOTS;
        end
        LOG_SNAPSHOTS: begin
          {log_snapshots, odd_logs} <= {log, {(COST_BITS - LOG_WORD) {1'b0}}, log};
          {tail, tail_logs, square_logs, any_cost} <= 0;
          {x, count, state} <= {value, 5'd1, LOG_VALUE};
        end
        LOG_VALUE: begin
          tail <= tail + value;
          tail_logs <= tail_logs + wide_log;
          {x, state} <= {tail + value, LOG_TAIL};
        end
        LOG_TAIL: {a, x, state} <= {wide_log, {(TAIL_BITS - 5) {1'b0}}, count, LOG_COUNT};
        LOG_COUNT: {a, b, state} <= {a - wide_log, {(N_BITS - 5) {1'b0}}, count, TIMES_COUNT};
        TIMES_COUNT: begin
          {a, b, state} <= {product[SPREAD_BITS-1:0] - tail_logs, snapshots, TIMES_SNAPSHOTS};
          square_logs <= square_logs + odd_logs;
          odd_logs <= odd_logs + {{(COST_BITS - LOG_WORD - 1) {1'b0}}, log_snapshots, 1'b0};
          costed <= k;
          if (k != 0) k <= k - 1'b1;
        end
        TIMES_SNAPSHOTS: begin
          cost <= {product, 1'b0} - square_logs;
          {x, count, state} <= {value, count + 1'b1, costed == 0 ? SEND : LOG_VALUE};
        end
        default: if (m_axis_tvalid && m_axis_tready) state <= LOAD;
      endcase
  end
endmodule

`default_nettype wire
