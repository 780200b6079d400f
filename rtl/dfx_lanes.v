// The vector unit: the lanes, their control, the scalars they multiply by, and the adder across
// them. A suffix is a cycle, counted from the sequencer's issue.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_lanes #(
    parameter REFINED = 0,
    parameter MAX_RANK = 2,
    parameter LANES = 1,
    parameter ROUNDING = `DFX_HALF_EVEN,
    parameter H_WORD = 8,
    parameter A_WORD = 8,
    parameter WORK_WORD = 8, parameter WORK_FRAC = 5,
    parameter PROJ_FRAC = 2,
    parameter RSQRT_WORD = 7,
    parameter Q_WORD = 8, parameter Q_FRAC = 6,
    parameter X_BITS = 8, parameter Y_BITS = 8, parameter SUM_BITS = 20,
    parameter SLOTS = 3,
    parameter ROW_BITS = 1,
    parameter K_BITS = 2,
    parameter TREE_LEVELS = 1
) (
    input wire clk,
    input wire rst,
    // From dfx_history
    input wire [LANES-1:0] write_h,
    input wire [$clog2(SLOTS)+ROW_BITS-1:0] write_h_address,
    input wire [2*H_WORD-1:0] write_h_data,
    input wire [$clog2(SLOTS)-1:0] head,
    input wire held,
    // From dfx_sequencer
    input wire [3:0] phase,
    input wire tracker,
    input wire bank,
    input wire [K_BITS-1:0] j,
    input wire issue,
    input wire [K_BITS-1:0] k,
    input wire [ROW_BITS-1:0] row,
    input wire first,
    input wire last,
    // The scalars for COMBINE and DEFLATE, by k, and for SCALE
    input wire write_scalar,
    input wire [K_BITS-1:0] scalar_k,
    input wire [2*Y_BITS-1:0] scalar,
    input wire [RSQRT_WORD-1:0] rsqrt,
    input wire [5:0] half_octave,
    input wire collapsed,
    // Inner products, with x aligned to the top of X_BITS. They hold until the next.
    output wire dot_valid,
    output wire [K_BITS-1:0] dot_k,
    output wire [SUM_BITS-1:0] dot_re,
    output wire [SUM_BITS-1:0] dot_im,
    output reg [6:0] size,  // in bits, of the sum that COMBINE made
    output wire storing_a,  // `size` is ready, or A is being cleared
    output reg clipped
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam BANK_BITS = REFINED != 0 ? 1 : 2;  // {tracker, bank}
  localparam STATE_BITS = COLUMN_BITS + BANK_BITS + ROW_BITS;
  localparam SCALAR_BITS = $clog2(MAX_RANK + 2);
  localparam DOT_CYCLE = 6 + TREE_LEVELS;
  localparam CYCLES = `DFX_MAX(DOT_CYCLE, 8);

  // How far each phase shifts its sum down. LEFT is added to all, so that none is negative.
  localparam SCALE_BY = RSQRT_WORD - Q_FRAC + X_BITS - WORK_WORD;  // and by half_octave
  localparam LEFT = `DFX_MAX(-SCALE_BY, 0);
  localparam ADDEND_SHIFT = PROJ_FRAC + Q_FRAC - WORK_FRAC + X_BITS - Q_WORD;
  localparam CHANGE_SHIFT = LEFT + X_BITS - H_WORD + `DFX_MAX(H_WORD + 1 - WORK_WORD, 0);
  localparam TURN_SHIFT = LEFT + X_BITS - Q_WORD;
  localparam A_SHIFT = LEFT - (A_WORD - 1), WORK_SHIFT = LEFT - WORK_FRAC;  // and by size
  localparam SCALE_SHIFT = LEFT + SCALE_BY;
  localparam DEFLATE_SHIFT = LEFT + ADDEND_SHIFT;
  localparam SHIFT_BITS = $clog2(LEFT + SUM_BITS + X_BITS / 2);
  localparam [X_BITS-2:0] X_MAX = {(X_BITS - 1) {1'b1}}, A_MAX = X_MAX >> X_BITS - A_WORD;
  localparam [X_BITS-2:0] Q_MAX = X_MAX >> X_BITS - Q_WORD, WORK_MAX = X_MAX >> X_BITS - WORK_WORD;
  localparam [SUM_BITS-2:0] BIT_0 = 1;
  localparam [SUM_BITS-2:0] LEAST_SIZE = BIT_0 << `DFX_MAX(A_WORD - 1, WORK_FRAC) - 1;

  reg [4:1] issued;
  // The last term of a sum, by where the sum goes. Each has its own chain, since a shared one
  // would still be running when the next phase began.
  reg [DOT_CYCLE:1] to_tree;
  reg [6:1] to_spill;
  reg [8:1] to_store;
  reg [5:1] firsts;
  reg [(CYCLES+1)*K_BITS-1:K_BITS] ks;
  reg [9*ROW_BITS-1:ROW_BITS] rows;
  wire k0_1 = ks[K_BITS], k0_4 = ks[4*K_BITS], k0_7 = ks[7*K_BITS], k1_7 = ks[7*K_BITS+1];
  wire [K_BITS-1:0] k_8 = ks[8*K_BITS+:K_BITS];
  wire [ROW_BITS-1:0] row_4 = rows[4*ROW_BITS+:ROW_BITS], row_6 = rows[6*ROW_BITS+:ROW_BITS];
  wire [ROW_BITS-1:0] row_7 = rows[7*ROW_BITS+:ROW_BITS], row_8 = rows[8*ROW_BITS+:ROW_BITS];
  wire unused_late = &k_8;

  reg conjugate, deflating, recalling, forget_bits, storing;  // a cycle behind `phase`
  wire [1:0] x_source_1, y_source_1;
  wire state_bank_1;
  wire [COLUMN_BITS-1:0] state_column_1;
  wire [COLUMN_BITS+ROW_BITS-1:0] work_address_1;
  wire [$clog2(SLOTS)+ROW_BITS-1:0] h_address_1;
  wire [2*Y_BITS-1:0] scalar_1;
  reg [1:0] x_source_2, y_source_2;
  reg [X_BITS-2:0] largest_8;
  reg [2*Y_BITS-1:0] scalar_2;
  reg multiplying, clear_8;
  reg [6:0] shift_5;
  reg [LANES-1:0] unit_8;
  reg [2:0] write_9;
  reg [COLUMN_BITS+ROW_BITS-1:0] work_address_9;
  reg [STATE_BITS-1:0] state_address_9;
  wire [2*LANES-1:0] clipped_9;
  wire [SUM_BITS-2:0] any_bits_7;
  reg [SUM_BITS-2:0] any_bits_8;
  wire [6:0] length_8;
  wire unused_shift = &shift_5;

  function [STATE_BITS-1:0] state_address(
      input [COLUMN_BITS-1:0] column, input [1:0] banks, input [ROW_BITS-1:0] in_row);
    reg unused_tracker;
    begin
      state_address = {column, banks[BANK_BITS-1:0], in_row};
      unused_tracker = banks[1];
    end
  endfunction

  // The row and lane of pilot j, where a unit vector has its one
  reg [ROW_BITS-1:0] unit_row;
  reg [LANES-1:0] unit_lane;
  integer p, p_row;
  always @* begin
    {unit_row, unit_lane} = 0;
    for (p = 0; p < MAX_RANK; p = p + 1) begin
      p_row = p / LANES;
      if (j == p[K_BITS-1:0]) {unit_row, unit_lane[p%LANES]} = {p_row[ROW_BITS-1:0], 1'b1};
    end
  end
  wire unused_row = &p_row;

  dfx_operands #(
      .REFINED(REFINED), .MAX_RANK(MAX_RANK), .SLOTS(SLOTS), .ROW_BITS(ROW_BITS), .K_BITS(K_BITS)
  ) operands (
      .clk(clk), .phase(phase), .tracker(tracker), .bank(bank), .head(head),
      .j(j), .k(k), .row(row),
      .x_source(x_source_1), .y_source(y_source_1), .state_bank(state_bank_1),
      .state_column(state_column_1), .work_address(work_address_1), .h_address(h_address_1)
  );

  dfx_ram #(.WIDTH(2 * Y_BITS), .DEPTH(MAX_RANK + 2)) scalars (
      .clk(clk), .write(write_scalar), .write_address(scalar_k[SCALAR_BITS-1:0]),
      .write_data(scalar), .read(issue), .read_address(k[SCALAR_BITS-1:0]), .read_data(scalar_1)
  );
  wire unused_scalar_k = &scalar_k;

  wire subtracting = phase == `DFX_TURN || phase == `DFX_CHANGE;
  wire clearing = phase == `DFX_CLEAR;
  wire active = clearing || !held;  // a held symbol keeps the schedule and leaves the lanes still
  wire [3:0] read_1 = {4{issued[1]}} & {
    x_source_1 == `DFX_WORK || y_source_1 == `DFX_WORK || deflating,
    x_source_1 == `DFX_H || y_source_1 == `DFX_H,
    x_source_1 == `DFX_A,
    x_source_1 == `DFX_Q
  };
  wire [STATE_BITS-1:0] state_address_1 =
      state_address(state_column_1, {tracker, state_bank_1}, h_address_1[ROW_BITS-1:0]);
  wire dots = phase == `DFX_PROBE || phase == `DFX_WEIGH || phase == `DFX_NORM
      || phase == `DFX_PROJECT;
  wire stores = active && !dots && phase != `DFX_IDLE && phase != `DFX_ALIGN
      && phase != `DFX_COMBINE;
  wire [4:0] modes = {
    dots, phase == `DFX_DEFLATE, phase == `DFX_STORE, phase == `DFX_ALIGN, stores
  };
  wire ending = issue && last;
  wire bank_8 = clearing ? k_8[0] : !bank;
  assign storing_a = to_store[8] && (clearing || recalling);
  assign dot_valid = to_tree[DOT_CYCLE];
  assign dot_k = ks[DOT_CYCLE*K_BITS+:K_BITS];

  always @(posedge clk) begin
    issued <= {issued[3:1], issue && active && phase != `DFX_ALIGN};
    to_tree <= {to_tree[DOT_CYCLE-1:1], ending && dots};
    to_spill <= {to_spill[5:1], ending && active && phase == `DFX_COMBINE};
    to_store <= {to_store[7:1], ending && stores};
    firsts <= {firsts[4:1], first};
    ks <= {ks[CYCLES*K_BITS-1:K_BITS], k};
    rows <= {rows[8*ROW_BITS-1:ROW_BITS], row};
    {conjugate, deflating, recalling, forget_bits, storing} <= modes;

    {x_source_2, y_source_2} <= {x_source_1, y_source_1};
    multiplying <= |issued;
    if (subtracting) scalar_2 <= {{Y_BITS{1'b0}}, {(Y_BITS - 1) {k0_1}}, 1'b1};  // +1, then -1
    else if (phase == `DFX_SCALE) scalar_2 <= {{(2 * Y_BITS - RSQRT_WORD) {1'b0}}, rsqrt};
    else scalar_2 <= scalar_1;

    write_9 <= 0;
    if (storing) begin
      case (phase)
        `DFX_CHANGE: {shift_5, largest_8} <= {CHANGE_SHIFT[6:0], WORK_MAX};
        `DFX_TURN: {shift_5, largest_8} <= {TURN_SHIFT[6:0], Q_MAX};
        `DFX_STORE: begin
          shift_5 <= size + (k0_4 ? WORK_SHIFT[6:0] : A_SHIFT[6:0]);
          largest_8 <= k0_7 ? WORK_MAX : A_MAX;
        end
        `DFX_SCALE: {shift_5, largest_8} <= {SCALE_SHIFT[6:0] + {1'b0, half_octave}, Q_MAX};
        default: {shift_5, largest_8} <= {DEFLATE_SHIFT[6:0], WORK_MAX};
      endcase
      // CLEAR writes A = 0 for k < 2 and Q = I for the rest, in both banks.
      clear_8 <= clearing || phase == `DFX_SCALE && collapsed;
      unit_8 <= row_7 == unit_row && (k1_7 || !clearing) ? unit_lane : 0;
      work_address_9 <= {deflating ? k_8[COLUMN_BITS-1:0] : j[COLUMN_BITS-1:0], row_8};
      state_address_9 <= state_address(j[COLUMN_BITS-1:0], {tracker, bank_8}, row_8);
      if (to_store[8])
        case (phase)
          `DFX_CLEAR: write_9 <= {1'b0, !k_8[1], k_8[1]};
          `DFX_STORE: write_9 <= {k_8[0], !k_8[0], 1'b0};
          `DFX_SCALE: write_9 <= 3'b001;
          default: write_9 <= 3'b100;
        endcase
    end
    // A mantissa of A that rounds up to 1 loses one LSB; it did not clip.
    clipped <= (write_9[0] || write_9[2]) && |clipped_9;

    if (recalling) {any_bits_8, size} <= {any_bits_7 | LEAST_SIZE, length_8};
    if (rst) {issued, to_tree, to_spill, to_store, write_9} <= 0;
  end

  // A heap: node n is the sum of nodes 2n and 2n + 1, and the lanes are the leaves.
  localparam LEAVES = 1 << TREE_LEVELS;
  genvar n;
  generate
    for (n = 1; n < 2 * LEAVES; n = n + 1) begin : node
      wire [SUM_BITS-1:0] re, im;
      wire [SUM_BITS-2:0] bits;
      if (n < LEAVES) begin : adder
        reg [SUM_BITS-1:0] sum_re, sum_im;
        always @(posedge clk)
          if (to_tree[DOT_CYCLE-$clog2(n+1)]) begin
            sum_re <= node[2*n].re + node[2*n+1].re;
            sum_im <= node[2*n].im + node[2*n+1].im;
          end
        assign re = sum_re;
        assign im = sum_im;
        assign bits = node[2*n].bits | node[2*n+1].bits;
      end else if (n - LEAVES >= LANES) begin : unused
        assign {re, im, bits} = 0;
      end else begin : leaf
        dfx_lane #(
            .ROUNDING(ROUNDING), .H_WORD(H_WORD), .A_WORD(A_WORD), .WORK_WORD(WORK_WORD),
            .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .X_BITS(X_BITS), .Y_BITS(Y_BITS), .SUM_BITS(SUM_BITS),
            .ADDEND_SHIFT(ADDEND_SHIFT), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .ROW_BITS(ROW_BITS),
            .H_DEPTH(SLOTS << ROW_BITS), .WORK_DEPTH(MAX_RANK << ROW_BITS),
            .STATE_DEPTH(MAX_RANK << BANK_BITS + ROW_BITS)
        ) lane (
            .clk(clk), .write_h(write_h[n-LEAVES]), .write_h_address(write_h_address),
            .write_h_data(write_h_data), .read_1(read_1), .h_address_1(h_address_1),
            .work_address_1(work_address_1), .state_address_1(state_address_1),
            .multiplying(multiplying), .x_source_2(x_source_2), .y_source_2(y_source_2),
            .scalar_2(scalar_2), .conjugate(conjugate), .deflating(deflating),
            .recalling(recalling), .row_4(row_4), .first_5(firsts[5]),
            .acc_re_6(re), .acc_im_6(im), .spill_6(to_spill[6]), .row_6(row_6),
            .forget_bits(forget_bits), .any_bits(bits), .storing(storing),
            .shift_5(shift_5[SHIFT_BITS-1:0]), .largest_8(largest_8), .clear_8(clear_8),
            .unit_8(unit_8[n-LEAVES]), .write_9(write_9), .work_address_9(work_address_9),
            .state_address_9(state_address_9), .clipped_9(clipped_9[2*(n-LEAVES)+:2])
        );
      end
    end
  endgenerate

  assign {dot_im, dot_re} = {node[1].im, node[1].re};
  assign any_bits_7 = node[1].bits;
  dfx_bit_length #(.WIDTH(SUM_BITS - 1)) find (.x(any_bits_8), .length(length_8));
endmodule

`default_nettype wire
