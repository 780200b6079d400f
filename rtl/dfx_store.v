// How the lanes' sums go back into the matrices: the shift, the limit and the target of each phase.
// The stages are those of dfx_lanes, and ROUNDING is the one before ROUNDED.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_store #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter A_WORD = 8,  // bits of a mantissa of A
    parameter WORK_WORD = 8,  // bits of an element of Gram-Schmidt's working columns
    parameter WORK_FRAC = 5,  // its fraction bits
    parameter Q_WORD = 8,  // bits of an element of Q
    parameter X_BITS = 8,  // of the lanes' operand x; narrower words are aligned to its top
    parameter SUM_BITS = 20,  // of a sum of products
    parameter ROW_BITS = 3,  // of a row's number
    parameter K_BITS = 2,  // of the sequencer's j and k
    parameter SCALE_BY = 0,  // the shift of SCALE, besides `half_octave`
    parameter ADDEND_SHIFT = 0,  // the shift of DEFLATE
    parameter LEFT = 0,  // is added to every shift, so that none is negative
    parameter SHIFT_BITS = 5  // of `shift`
) (
    input wire clk,
    input wire rst,
    // For a whole phase
    input wire [3:0] phase,
    input wire bank,
    input wire [K_BITS-1:0] j,
    input wire storing,
    input wire recalling,
    input wire [5:0] half_octave,
    input wire collapsed,
    input wire [SUM_BITS-2:0] any_bits,  // of all lanes
    output reg [6:0] size,  // in bits, of the sum that COMBINE made
    // PRODUCT in, TERM out
    input wire [K_BITS-1:0] product_k,
    output wire [SHIFT_BITS-1:0] shift,
    // ROUNDING in, ROUNDED out
    input wire [K_BITS-1:0] rounding_k,
    input wire [ROW_BITS-1:0] rounding_row,
    output reg [X_BITS-2:0] largest,
    output reg clear,
    output reg [LANES-1:0] unit,
    // ROUNDED in, WRITE out
    input wire rounded_valid,
    input wire [K_BITS-1:0] rounded_k,
    input wire [ROW_BITS-1:0] rounded_row,
    output reg write_q,
    output reg write_a,
    output reg write_work,
    output reg write_bank,
    output reg [$clog2(MAX_RANK)-1:0] write_column,
    output reg [ROW_BITS-1:0] write_row
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);

  // How far each phase shifts its sum down
  localparam CHANGE_SHIFT = LEFT + (X_BITS - H_WORD) + `DFX_MAX(H_WORD + 1 - WORK_WORD, 0);
  localparam TURN_SHIFT = LEFT + (X_BITS - Q_WORD);
  localparam A_SHIFT = LEFT - (A_WORD - 1);  // and by `size`
  localparam WORK_SHIFT = LEFT - WORK_FRAC;  // and by `size`
  localparam SCALE_SHIFT = LEFT + SCALE_BY;  // and by `half_octave`
  localparam DEFLATE_SHIFT = LEFT + ADDEND_SHIFT;

  // The largest word of each matrix
  localparam [X_BITS-2:0] X_MAX = {(X_BITS - 1) {1'b1}};
  localparam [X_BITS-2:0] A_MAX = X_MAX >> (X_BITS - A_WORD);
  localparam [X_BITS-2:0] Q_MAX = X_MAX >> (X_BITS - Q_WORD);
  localparam [X_BITS-2:0] WORK_MAX = X_MAX >> (X_BITS - WORK_WORD);

  // `size` is never so small that STORE would shift to the left.
  localparam LEAST_SIZE = `DFX_MAX(A_WORD - 1, WORK_FRAC);
  localparam [SUM_BITS-2:0] BIT_0 = 1;
  localparam [SUM_BITS-2:0] LEAST_BITS = BIT_0 << (LEAST_SIZE - 1);

  // The bits of k
  localparam TO_WORK = 0;  // STORE writes `work` if this is set, and otherwise A
  localparam TO_BANK = 0;  // the bank that CLEAR writes
  localparam TO_Q = 1;  // CLEAR writes Q = I if this is set, and otherwise A = 0
  wire unused_k = &{product_k, rounding_k, rounded_k};

  reg [SUM_BITS-2:0] bits;
  wire [6:0] length;
  dfx_bit_length #(.WIDTH(SUM_BITS - 1)) find (.x(bits), .length(length));

  reg [6:0] wide_shift;
  assign shift = wide_shift[SHIFT_BITS-1:0];
  wire unused_shift = &wide_shift;

  // The row and lane of pilot j, where a unit vector has its one
  reg [ROW_BITS-1:0] unit_row;
  reg [LANES-1:0] unit_lane;
  integer p, p_row;
  always @* begin
    unit_row = 0;
    unit_lane = 0;
    for (p = 0; p < MAX_RANK; p = p + 1) begin
      p_row = p / LANES;
      if (j == p[K_BITS-1:0]) begin
        unit_row = p_row[ROW_BITS-1:0];
        unit_lane[p%LANES] = 1'b1;
      end
    end
  end
  wire unused_row = &p_row;

  wire clearing = phase == `DFX_CLEAR;
  wire scaling = phase == `DFX_SCALE;
  wire to_q = scaling || (clearing && rounded_k[TO_Q]);
  wire to_a = clearing ? !rounded_k[TO_Q] : ((phase == `DFX_STORE) && !rounded_k[TO_WORK]);
  wire to_work = !to_q && !to_a;

  always @(posedge clk) begin
    if (recalling) begin
      bits <= any_bits | LEAST_BITS;
      size <= length;
    end

    if (storing) begin
      case (phase)
        `DFX_CHANGE: begin
          wide_shift <= CHANGE_SHIFT[6:0];
          largest <= WORK_MAX;
        end
        `DFX_TURN: begin
          wide_shift <= TURN_SHIFT[6:0];
          largest <= Q_MAX;
        end
        `DFX_STORE: begin
          wide_shift <= size + (product_k[TO_WORK] ? WORK_SHIFT[6:0] : A_SHIFT[6:0]);
          largest <= rounding_k[TO_WORK] ? WORK_MAX : A_MAX;
        end
        `DFX_SCALE: begin
          wide_shift <= SCALE_SHIFT[6:0] + {1'b0, half_octave};
          largest <= Q_MAX;
        end
        default: begin  // DEFLATE
          wide_shift <= DEFLATE_SHIFT[6:0];
          largest <= WORK_MAX;
        end
      endcase
      // A column that has collapsed becomes a unit vector, as after a reset.
      clear <= clearing || (scaling && collapsed);
      unit <= ((rounding_row == unit_row) && (rounding_k[TO_Q] || !clearing)) ? unit_lane : 0;

      write_q <= rounded_valid && to_q;
      write_a <= rounded_valid && to_a;
      write_work <= rounded_valid && to_work;
      write_bank <= clearing ? rounded_k[TO_BANK] : !bank;
      write_column <= (phase == `DFX_DEFLATE) ? rounded_k[COLUMN_BITS-1:0] : j[COLUMN_BITS-1:0];
      write_row <= rounded_row;
    end

    // `storing` is a cycle behind the phase, so it outlasts the phase's last write.
    if (rst) begin
      write_q <= 1'b0;
      write_a <= 1'b0;
      write_work <= 1'b0;
    end
  end
endmodule

`default_nettype wire
