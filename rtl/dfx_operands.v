// Which vectors the lanes read for the sequencer's (phase, j, k). One cycle.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_operands #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter TRACKERS = 1,  // 1 or 2
    parameter DELAY = 0,  // every tracker follows H(n - DELAY)
    parameter [`DFX_LAGS_BITS(TRACKERS)-1:0] TRACKER_LAGS = 0,  // the lag that each correlates at
    parameter WINDOW = 0,  // symbols that are projected on one column of Q; 0 for no WINDOW
    parameter PROBE_COUNT = 0,  // symbols that are projected on each column of Q; 0 for no PROBE
    parameter SLOTS = 3,  // of the history: the longest lag, the present symbol and the next
    parameter K_BITS = 2  // of the sequencer's j and k
) (
    input wire clk,
    input wire [3:0] phase,
    input wire tracker,
    input wire bank,
    input wire [$clog2(SLOTS)-1:0] head,
    input wire [`DFX_LAGS_BITS(PROBE_COUNT)-1:0] probe_lags,  // how far back each probe is
    input wire [K_BITS-1:0] j,
    input wire [K_BITS-1:0] k,
    output reg [1:0] x_source,
    output reg [1:0] y_source,
    output reg state_bank,  // of Q or A
    output reg [$clog2(MAX_RANK)-1:0] state_column,
    output reg [$clog2(MAX_RANK)-1:0] work_column,
    output reg [$clog2(SLOTS)-1:0] h_slot
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam SLOT_BITS = $clog2(SLOTS);
  localparam [K_BITS-1:0] INPUT_TERM = MAX_RANK[K_BITS-1:0];  // after the old columns

  // The bank of Q(n-1) and A(n-1), and the one in which Q(n) replaces Q(n-2)
  wire old_bank = bank;
  wire other_bank = !bank;

  function [SLOT_BITS-1:0] back(input [SLOT_BITS-1:0] from, input [SLOT_BITS-1:0] lag);
    back = (from < lag) ? (from + (SLOTS[SLOT_BITS-1:0] - lag)) : (from - lag);
  endfunction

  // A tracker correlates the symbol that it follows with the one its own lag before that.
  localparam PARTNER_0 = DELAY + `DFX_LAG_AT(TRACKER_LAGS, 0);
  localparam PARTNER_1 = DELAY + `DFX_LAG_AT(TRACKER_LAGS, TRACKERS - 1);
  wire [SLOT_BITS-1:0] tracked = back(head, DELAY[SLOT_BITS-1:0]);
  wire [SLOT_BITS-1:0] partner_0 = back(head, PARTNER_0[SLOT_BITS-1:0]);
  wire [SLOT_BITS-1:0] partner_1 = back(head, PARTNER_1[SLOT_BITS-1:0]);
  wire [SLOT_BITS-1:0] partner = tracker ? partner_1 : partner_0;

  // The lag for each k of PROBE. The energies have lag 0, and zeros fill the list up.
  localparam [`DFX_LAG_BITS-1:0] LAG_0 = 0;
  localparam FILL = 1 << K_BITS;
  localparam LIST_BITS = `DFX_LAGS_BITS(FILL + `DFX_ENERGY_PROBES) + `DFX_LAGS_BITS(PROBE_COUNT);
  wire [LIST_BITS-1:0] lag_of_k = {{FILL{LAG_0}}, probe_lags, {`DFX_ENERGY_PROBES{LAG_0}}};
  wire [31:0] probe_lag = `DFX_LAG_AT(lag_of_k, k);
  wire [31:0] first_lag = `DFX_LAG_AT(lag_of_k, `DFX_ENERGY_PROBES + 1);  // after that of H(n)
  wire [SLOT_BITS-1:0] previous = back(head, first_lag[SLOT_BITS-1:0]);
  wire [31:0] window_lag = {{(32 - K_BITS) {1'b0}}, k};
  wire unused_lags = &{probe_lag, first_lag, window_lag};

  wire [COLUMN_BITS-1:0] column_j = j[COLUMN_BITS-1:0];
  wire [COLUMN_BITS-1:0] column_k = k[COLUMN_BITS-1:0];
  wire subtrahend = k[0];  // the second term of a difference
  wire unused_j = &j;

  task read(input [1:0] x, input [1:0] y, input from_bank, input [COLUMN_BITS-1:0] column);
    begin
      x_source <= x;
      y_source <= y;
      state_bank <= from_bank;
      state_column <= column;
    end
  endtask

  always @(posedge clk) begin
    work_column <= column_k;
    h_slot <= tracked;
    case (phase)
      `DFX_CHANGE: begin
        read(`DFX_H, `DFX_SCALAR, old_bank, column_j);
        h_slot <= subtrahend ? previous : head;
      end
      `DFX_PROBE: begin
        if (k == `DFX_POWER_PROBE) read(`DFX_H, `DFX_H, old_bank, column_j);
        else if (k == `DFX_CHANGE_PROBE) read(`DFX_WORK, `DFX_WORK, old_bank, column_j);
        else read(`DFX_Q, `DFX_H, old_bank, column_j);
        work_column <= column_j;
        h_slot <= back(head, probe_lag[SLOT_BITS-1:0]);
      end
      `DFX_TURN: read(`DFX_Q, `DFX_SCALAR, subtrahend ? other_bank : old_bank, column_j);
      `DFX_WEIGH: begin
        if (k < INPUT_TERM) read(`DFX_Q, `DFX_WORK, other_bank, column_k);
        else if (k > INPUT_TERM) read(`DFX_H, `DFX_H, old_bank, column_j);
        else begin
          read(`DFX_Q, `DFX_H, old_bank, column_j);
          h_slot <= partner;
        end
        work_column <= column_j;
      end
      `DFX_COMBINE:
        if (k < INPUT_TERM) read(`DFX_A, `DFX_SCALAR, old_bank, column_k);
        else if (k > INPUT_TERM) read(`DFX_Q, `DFX_SCALAR, old_bank, column_j);
        else read(`DFX_H, `DFX_SCALAR, old_bank, column_j);
      `DFX_NORM: read(`DFX_WORK, `DFX_WORK, old_bank, column_j);
      `DFX_PROJECT: read(`DFX_Q, `DFX_WORK, other_bank, column_j);
      `DFX_DEFLATE: read(`DFX_Q, `DFX_SCALAR, other_bank, column_j);
      default: read(`DFX_WORK, `DFX_SCALAR, old_bank, column_j);  // SCALE
    endcase
    if ((WINDOW != 0) && (phase == `DFX_WINDOW)) begin
      read(`DFX_Q, `DFX_H, old_bank, column_j);
      h_slot <= back(head, window_lag[SLOT_BITS-1:0]);
    end
  end
endmodule

`default_nettype wire
