// Which vectors the lanes read for the sequencer's (phase, j, k, row). One cycle.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_operands #(
    parameter REFINED = 0,
    parameter MAX_RANK = 2,
    parameter SLOTS = 3,  // of the history, whose longest lag is SLOTS - 2
    parameter ROW_BITS = 1,
    parameter K_BITS = 2
) (
    input wire clk,
    input wire [3:0] phase,
    input wire tracker,
    input wire bank,
    input wire [$clog2(SLOTS)-1:0] head,
    input wire [K_BITS-1:0] j,
    input wire [K_BITS-1:0] k,
    input wire [ROW_BITS-1:0] row,
    output reg [1:0] x_source,
    output reg [1:0] y_source,
    output reg state_bank,  // of Q or A
    output reg [$clog2(MAX_RANK)-1:0] state_column,
    output reg [$clog2(MAX_RANK)+ROW_BITS-1:0] work_address,
    output reg [$clog2(SLOTS)+ROW_BITS-1:0] h_address
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam SLOT_BITS = $clog2(SLOTS);
  localparam [K_BITS-1:0] INPUT_TERM = MAX_RANK[K_BITS-1:0];  // after the old columns
  localparam OLD = 1'b0, OTHER = 1'b1;

  // The slot of each lag in use. `refined` feeds its tracker the oldest symbol, which keeps the
  // noise of the probed symbols out of the basis.
  function [SLOT_BITS-1:0] back(input [SLOT_BITS-1:0] from, input [SLOT_BITS-1:0] lag);
    back = from < lag ? from + (SLOTS[SLOT_BITS-1:0] - lag) : from - lag;
  endfunction

  localparam [SLOT_BITS-1:0] ONE_BACK = 1, LONGEST = SLOTS[SLOT_BITS-1:0] - ONE_BACK - ONE_BACK;
  wire [SLOT_BITS-1:0] oldest = back(head, LONGEST);
  wire [SLOT_BITS-1:0] tracked = REFINED != 0 ? oldest : head;
  wire [SLOT_BITS-1:0] lagged = REFINED != 0 || tracker ? oldest : head;
  wire [K_BITS-1:0] z_index = k - `DFX_ENERGY_PROBES;  // wraps, for the energies, to lag 0
  wire [SLOT_BITS:0] doubled_lag = {1'b0, ONE_BACK} << z_index;
  wire unused_half = doubled_lag[0];

  task read(input [1:0] x, input [1:0] y, input other_bank, input [COLUMN_BITS-1:0] column);
    {x_source, y_source, state_bank, state_column} <= {x, y, bank ^ other_bank, column};
  endtask

  wire [COLUMN_BITS-1:0] column_j = j[COLUMN_BITS-1:0], column_k = k[COLUMN_BITS-1:0];
  wire unused_j = &j;

  always @(posedge clk) begin
    work_address <= {phase == `DFX_WEIGH ? column_j : column_k, row};
    h_address <= {tracked, row};
    case (phase)
      `DFX_CHANGE: begin
        read(`DFX_H, `DFX_SCALAR, OLD, column_j);
        h_address <= {k[0] ? back(head, ONE_BACK) : head, row};
      end
      `DFX_PROBE: begin
        if (k == 0) read(`DFX_H, `DFX_H, OLD, column_j);
        else if (k == 1) read(`DFX_WORK, `DFX_WORK, OLD, column_j);
        else read(`DFX_Q, `DFX_H, OLD, column_j);
        work_address <= {column_j, row};
        h_address <= {back(head, doubled_lag[SLOT_BITS:1]), row};
      end
      `DFX_TURN: read(`DFX_Q, `DFX_SCALAR, k[0], column_j);
      `DFX_WEIGH:
        if (k < INPUT_TERM) read(`DFX_Q, `DFX_WORK, OTHER, column_k);
        else if (k > INPUT_TERM) read(`DFX_H, `DFX_H, OLD, column_j);
        else begin
          read(`DFX_Q, `DFX_H, OLD, column_j);
          h_address <= {lagged, row};
        end
      `DFX_COMBINE:
        if (k < INPUT_TERM) read(`DFX_A, `DFX_SCALAR, OLD, column_k);
        else read(k > INPUT_TERM ? `DFX_Q : `DFX_H, `DFX_SCALAR, OLD, column_j);
      `DFX_NORM: read(`DFX_WORK, `DFX_WORK, OLD, column_j);
      `DFX_PROJECT: read(`DFX_Q, `DFX_WORK, OTHER, column_j);
      `DFX_DEFLATE: read(`DFX_Q, `DFX_SCALAR, OTHER, column_j);
      default: read(`DFX_WORK, `DFX_SCALAR, OLD, column_j);  // SCALE
    endcase
  end
endmodule

`default_nettype wire
