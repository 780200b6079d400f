// The tracker's fixed schedule. With PROBE_COUNT lags to probe, a symbol begins with:
//
//   CHANGE   work_0 = H(n) - H(n - the first lag)
//   PROBE    the energies of H(n) and of work_0, and then each column j of Q against each lag
//
// With a WINDOW, it begins instead with:
//
//   WINDOW   one column j of Q against H(n - k), for every symbol of the history
//
// Then for each tracker, from the last to tracker 0, and each column j in turn:
//
//   TURN     work_j = q_j(n-1) - q_j(n-2)
//   WEIGH    the weights of A(n)'s column: C(n-1) for k < MAX_RANK, then z_j, then the energy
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
// `tracker` stand still while anything that needs them is in flight. CLEAR runs once, after a
// reset.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_sequencer #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter TRACKERS = 1,  // 1 or 2
    parameter WINDOW = 0,  // symbols that are projected on one column of Q; 0 for no WINDOW
    parameter PROBE_COUNT = 0,  // symbols that are projected on each column of Q; 0 for no PROBE
    parameter ROWS = 8,  // pilots in a lane
    parameter ROW_BITS = 3,  // of a row's number
    parameter K_BITS = 2,  // of the sequencer's j and k
    parameter TREE_LEVELS = 1  // of the adder across the lanes
) (
    input wire clk,
    input wire rst,
    input wire ready,  // there is a symbol, and room for its results
    input wire held,  // the present symbol must leave the state as it is
    input wire [$clog2(MAX_RANK)-1:0] window_column,
    output wire start,
    output reg [3:0] phase,
    output wire dots,  // this phase makes an inner product for each k
    output reg tracker,
    output reg bank,  // of Q(n-1) and A(n-1)
    output reg [K_BITS-1:0] j,
    output reg issue,
    output reg [K_BITS-1:0] k,
    output reg [ROW_BITS-1:0] row,
    output wire first,  // term of a sum
    output wire last
);
  localparam FIRST_TRACKER = TRACKERS == 2;
  localparam [K_BITS-1:0] LAST_COLUMN = MAX_RANK[K_BITS-1:0] - 1'b1;
  localparam [ROW_BITS-1:0] LAST_ROW = ROWS[ROW_BITS-1:0] - 1'b1;

  // Values of k
  localparam [K_BITS-1:0] LAST_OF_PAIR = 1;  // a difference has two terms, and STORE two targets
  localparam [K_BITS-1:0] LAST_CLEAR = 3;  // A and Q, in both banks
  localparam [K_BITS-1:0] LAST_TERM = MAX_RANK[K_BITS-1:0] + 1'b1;
  localparam FIRST_MODE = `DFX_ENERGY_PROBES;
  localparam LAST_MODE = FIRST_MODE + PROBE_COUNT - 1;
  localparam LAST_LAG = WINDOW - 1;

  // Cycles between a phase's last issue and the next phase's first.
  //
  // PROBE's next column needs nothing from this one, so it waits only for the step itself.
  localparam STEP_WAIT = 1;
  // COMBINE waits until its last sum has been made, and a phase that stores until it is rounded.
  localparam SUM_WAIT = `DFX_LANE_LATENCY;
  localparam STORE_WAIT = `DFX_LANE_LATENCY + `DFX_ROUND_LATENCY;
  // COMBINE takes the coefficients in the order that ALIGN makes them, so only the first must be
  // ready, and the issue of the others hides part of its latency. There are at least three others.
  localparam LEAST_OTHER_TERMS = 3;
  localparam ALIGN_WAIT = `DFX_ALIGN_LATENCY - LEAST_OTHER_TERMS;
  // An inner product crosses the lanes and the adder tree, and then the slowest unit that takes
  // one. The root's table has the product's own cycle as its first.
  localparam ROOT_WAIT = `DFX_TABLE_LATENCY - 1;
  localparam SCALAR_WAIT = `DFX_MAX(ROOT_WAIT, `DFX_MAX(`DFX_WEIGH_LATENCY, `DFX_DIAG_LATENCY));
  localparam DOT_WAIT = `DFX_LANE_LATENCY + TREE_LEVELS + SCALAR_WAIT;
  localparam WAIT_BITS = $clog2(`DFX_MAX(DOT_WAIT, ALIGN_WAIT) + 1);

  reg [K_BITS-1:0] last_k;
  reg [WAIT_BITS-1:0] waiting;  // counts down to 1

  wire probing = (PROBE_COUNT != 0) && (phase == `DFX_PROBE);
  wire windowing = (WINDOW != 0) && (phase == `DFX_WINDOW);
  wire sums = (phase == `DFX_TURN) || (phase == `DFX_CHANGE) || (phase == `DFX_COMBINE);  // over k
  wire k_done = k == last_k;
  wire row_done = (row == LAST_ROW) || (phase == `DFX_ALIGN);
  wire j_done = j == LAST_COLUMN;
  wire [K_BITS-1:0] next_j = j_done ? 0 : (j + 1'b1);
  wire [WAIT_BITS-1:0] phase_wait = (probing && !j_done) ? STEP_WAIT[WAIT_BITS-1:0]
                                  : dots ? DOT_WAIT[WAIT_BITS-1:0]
                                  : (phase == `DFX_ALIGN) ? ALIGN_WAIT[WAIT_BITS-1:0]
                                  : (phase == `DFX_COMBINE) ? SUM_WAIT[WAIT_BITS-1:0]
                                  : STORE_WAIT[WAIT_BITS-1:0];

  assign start = (phase == `DFX_IDLE) && ready;
  assign dots = probing || windowing
             || (phase == `DFX_WEIGH) || (phase == `DFX_NORM) || (phase == `DFX_PROJECT);
  assign first = dots ? (row == 0) : (!sums || (k == 0));
  assign last = dots ? row_done : (!sums || k_done);

  task enter(input [3:0] next, input [K_BITS-1:0] from_k, input [K_BITS-1:0] to_k);
    begin
      phase <= next;
      issue <= 1'b1;
      k <= from_k;
      last_k <= to_k;
      row <= {ROW_BITS{1'b0}};
    end
  endtask

  always @(posedge clk)
    if (rst) begin
      tracker <= FIRST_TRACKER;
      bank <= 1'b0;
      j <= 0;
      enter(`DFX_CLEAR, 0, LAST_CLEAR);
    end else if (issue) begin
      if (sums || row_done) k <= k_done ? 0 : (k + 1'b1);
      if (!sums || k_done) row <= row_done ? 0 : (row + 1'b1);
      issue <= !(k_done && row_done);
      waiting <= phase_wait;
    end else if (waiting != 1) begin
      waiting <= waiting - 1'b1;
    end else if (windowing) begin
      j <= 0;
      enter(`DFX_TURN, 0, LAST_OF_PAIR);
    end else
      case (phase)
        `DFX_CLEAR: begin
          j <= next_j;
          if (j_done) tracker <= 1'b0;
          if (j_done && !tracker) phase <= `DFX_IDLE;
          else enter(`DFX_CLEAR, 0, LAST_CLEAR);
        end
        `DFX_CHANGE: enter(`DFX_PROBE, 0, LAST_MODE[K_BITS-1:0]);
        `DFX_PROBE: begin
          j <= next_j;
          if (j_done) enter(`DFX_TURN, 0, LAST_OF_PAIR);
          else enter(`DFX_PROBE, FIRST_MODE[K_BITS-1:0], LAST_MODE[K_BITS-1:0]);
        end
        `DFX_TURN: enter(`DFX_WEIGH, 0, LAST_TERM);
        `DFX_WEIGH: enter(`DFX_ALIGN, 0, LAST_TERM);
        `DFX_ALIGN: enter(`DFX_COMBINE, 0, LAST_TERM);
        `DFX_COMBINE: enter(`DFX_STORE, 0, LAST_OF_PAIR);
        `DFX_STORE: begin
          j <= next_j;
          if (j_done) enter(`DFX_NORM, 0, 0);
          else enter(`DFX_TURN, 0, LAST_OF_PAIR);
        end
        `DFX_NORM: enter(`DFX_SCALE, j, j);
        `DFX_SCALE: enter(`DFX_PROJECT, j, LAST_COLUMN);
        `DFX_PROJECT:
          if (!j_done) enter(`DFX_DEFLATE, next_j, LAST_COLUMN);
          else begin
            j <= next_j;
            tracker <= 1'b0;
            if (tracker) enter(`DFX_TURN, 0, LAST_OF_PAIR);
            else begin
              phase <= `DFX_IDLE;
              if (!held) bank <= !bank;
            end
          end
        `DFX_DEFLATE: begin
          j <= next_j;
          enter(`DFX_NORM, next_j, next_j);
        end
        default:  // IDLE
          if (start) begin
            tracker <= FIRST_TRACKER;
            if (WINDOW != 0) begin
              j <= {{(K_BITS - $clog2(MAX_RANK)) {1'b0}}, window_column};
              enter(`DFX_WINDOW, 0, LAST_LAG[K_BITS-1:0]);
            end else begin
              enter((PROBE_COUNT != 0) ? `DFX_CHANGE : `DFX_TURN, 0, LAST_OF_PAIR);
            end
          end
      endcase
endmodule

`default_nettype wire
