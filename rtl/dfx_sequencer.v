// The tracker's fixed schedule. For each tracker, and each column j in turn:
//
//   TURN     work_j = q_j(n-1) - q_j(n-2)
//   WEIGH    the weights of A(n)'s column: C(n-1) for k < Lm, then z_j, then the energy
//   ALIGN    round the weights to a common exponent
//   COMBINE  sum the weighted columns exactly
//   STORE    normalise that sum into A (k = 0) and work_j (k = 1)
//
// and then, for each column j again, modified Gram-Schmidt:
//
//   NORM     1 / |work_j|
//   SCALE    q_j(n)
//   PROJECT  q_j^H work_k for k >= j; the first is R's diagonal
//   DEFLATE  take q_j out of work_k for k > j
//
// A phase issues one (k, row) a cycle and then waits for its results, so `phase`, `j` and
// `tracker` stand still while anything is in flight. CLEAR runs once, after a reset.
// `refined` begins each symbol with CHANGE, work_0 = H(n) - H(n-1), and PROBE: the energies of
// H(n) and of work_0, then each column of Q against each lag.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_sequencer #(
    parameter MAX_RANK = 2,
    parameter REFINED = 0,
    parameter ROWS = 8,  // pilots in a lane
    parameter ROW_BITS = 3,
    parameter K_BITS = 2,
    parameter TREE_LEVELS = 1  // of the adder across the lanes
) (
    input wire clk,
    input wire rst,
    input wire ready,  // there is a symbol, and room for its results
    input wire held,  // the present symbol must leave the state as it is
    output wire start,
    output reg [3:0] phase,
    output reg tracker,  // 1, the lag-beta tracker, goes first
    output reg bank,  // of Q(n-1) and A(n-1)
    output reg [K_BITS-1:0] j,
    output reg issue,
    output reg [K_BITS-1:0] k,
    output reg [ROW_BITS-1:0] row,
    output wire first,  // term of a sum
    output wire last
);
  localparam [K_BITS-1:0] LAST_COLUMN = MAX_RANK[K_BITS-1:0] - 1'b1;
  localparam [K_BITS-1:0] LAST_TERM = MAX_RANK[K_BITS-1:0] + 1'b1;
  localparam [ROW_BITS-1:0] LAST_ROW = ROWS[ROW_BITS-1:0] - 1'b1;
  localparam FIRST_TRACKER = REFINED == 0;
  localparam FIRST_Z = REFINED != 0 ? `DFX_ENERGY_PROBES : 0;
  localparam LAST_Z = REFINED != 0 ? FIRST_Z + `DFX_LAGS : 0;
  localparam [4:0] DOT_WAIT = 5'd14 + TREE_LEVELS[4:0];

  reg [K_BITS-1:0] last_k;
  reg [4:0] waiting;

  wire probing = REFINED != 0 && phase == `DFX_PROBE;
  wire dots = probing || phase == `DFX_WEIGH || phase == `DFX_NORM || phase == `DFX_PROJECT;
  wire sums = phase == `DFX_TURN || phase == `DFX_CHANGE || phase == `DFX_COMBINE;  // over k
  wire k_done = k == last_k;
  wire row_done = row == LAST_ROW || phase == `DFX_ALIGN;
  wire j_done = j == LAST_COLUMN;

  assign start = phase == `DFX_IDLE && ready;
  assign first = dots ? row == 0 : !sums || k == 0;
  assign last = dots ? row_done : !sums || k_done;

  task enter(input [3:0] next, input [K_BITS-1:0] from, input [K_BITS-1:0] to);
    {phase, issue, k, last_k, row} <= {next, 1'b1, from, to, {ROW_BITS{1'b0}}};
  endtask

  always @(posedge clk)
    if (rst) begin
      {tracker, bank, j} <= {FIRST_TRACKER, 1'b0, {K_BITS{1'b0}}};
      enter(`DFX_CLEAR, 0, 3);
    end else if (issue) begin
      if (sums || row_done) k <= k_done ? 0 : k + 1'b1;
      if (!sums || k_done) row <= row_done ? 0 : row + 1'b1;
      issue <= !(k_done && row_done);
      waiting <= probing && !j_done ? 5'd1
               : dots ? DOT_WAIT
               : phase == `DFX_ALIGN ? 5'd3
               : phase == `DFX_COMBINE ? 5'd6 : 5'd8;
    end else if (waiting != 1) waiting <= waiting - 1'b1;
    else
      case (phase)
        `DFX_CLEAR: begin
          j <= j_done ? 0 : j + 1'b1;
          if (j_done) tracker <= 1'b0;
          if (j_done && !tracker) phase <= `DFX_IDLE;
          else enter(`DFX_CLEAR, 0, 3);
        end
        `DFX_CHANGE: enter(`DFX_PROBE, 0, LAST_Z[K_BITS-1:0]);
        `DFX_PROBE: begin
          j <= j_done ? 0 : j + 1'b1;
          if (j_done) enter(`DFX_TURN, 0, 1);
          else enter(`DFX_PROBE, FIRST_Z[K_BITS-1:0], LAST_Z[K_BITS-1:0]);
        end
        `DFX_TURN: enter(`DFX_WEIGH, 0, LAST_TERM);
        `DFX_WEIGH: enter(`DFX_ALIGN, 0, LAST_TERM);
        `DFX_ALIGN: enter(`DFX_COMBINE, 0, LAST_TERM);
        `DFX_COMBINE: enter(`DFX_STORE, 0, 1);
        `DFX_STORE: begin
          j <= j_done ? 0 : j + 1'b1;
          if (j_done) enter(`DFX_NORM, 0, 0);
          else enter(`DFX_TURN, 0, 1);
        end
        `DFX_NORM: enter(`DFX_SCALE, j, j);
        `DFX_SCALE: enter(`DFX_PROJECT, j, LAST_COLUMN);
        `DFX_PROJECT:
          if (!j_done) enter(`DFX_DEFLATE, j + 1'b1, LAST_COLUMN);
          else begin
            {tracker, j} <= 0;
            if (tracker) enter(`DFX_TURN, 0, 1);
            else {phase, bank} <= {`DFX_IDLE, bank ^ !held};
          end
        `DFX_DEFLATE: begin
          j <= j + 1'b1;
          enter(`DFX_NORM, j + 1'b1, j + 1'b1);
        end
        default:
          if (start) begin
            tracker <= FIRST_TRACKER;
            enter(REFINED != 0 ? `DFX_CHANGE : `DFX_TURN, 0, 1);
          end
      endcase
endmodule

`default_nettype wire
