// The vector unit: the lanes, their control, the scalars they multiply by, and the adder across
// them.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_lanes #(
    parameter MAX_RANK = 2,  // columns of Q
    parameter LANES = 1,  // complex multipliers; it changes no bit
    parameter TRACKERS = 1,  // 1 or 2
    parameter DELAY = 0,  // every tracker follows H(n - DELAY)
    parameter [`DFX_LAGS_BITS(TRACKERS)-1:0] TRACKER_LAGS = 0,  // the lag that each correlates at
    parameter WINDOW = 0,  // symbols that are projected on one column of Q; 0 for no WINDOW
    parameter PROBE_COUNT = 0,  // symbols that are projected on each column of Q; 0 for no PROBE
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter H_WORD = 8,  // bits of an LS estimate
    parameter A_WORD = 8,  // bits of a mantissa of A
    parameter WORK_WORD = 8,  // bits of an element of Gram-Schmidt's working columns
    parameter WORK_FRAC = 5,  // its fraction bits
    parameter PROJ_FRAC = 2,  // fraction bits of an element of R above the diagonal
    parameter RSQRT_WORD = 7,  // bits of a reciprocal root
    parameter Q_WORD = 8,  // bits of an element of Q
    parameter Q_FRAC = 6,  // its fraction bits
    parameter X_BITS = 8,  // of the lanes' operand x; narrower words are aligned to its top
    parameter Y_BITS = 8,  // of the lanes' operand y; narrower words are sign-extended
    parameter SUM_BITS = 20,  // of a sum of products
    parameter SLOTS = 3,  // of the history: the longest lag, the present symbol and the next
    parameter ROW_BITS = 3,  // of a row's number
    parameter K_BITS = 2,  // of the sequencer's j and k
    parameter TREE_LEVELS = 1,  // of the adder across the lanes
    parameter REAL = 0  // 1 if the rows are real: imaginary parts are ignored, and leave as zeros
) (
    input wire clk,
    input wire rst,
    // From dfx_history
    input wire [LANES-1:0] write_h,
    input wire [$clog2(SLOTS)+ROW_BITS-1:0] write_h_address,
    input wire [2*H_WORD-1:0] write_h_data,
    input wire [$clog2(SLOTS)-1:0] head,
    input wire held,
    input wire [`DFX_LAGS_BITS(PROBE_COUNT)-1:0] probe_lags,  // how far back each probe is
    // From dfx_sequencer
    input wire [3:0] phase,
    input wire dots,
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
    input wire [Y_BITS-1:0] scalar_re,
    input wire [Y_BITS-1:0] scalar_im,
    input wire [RSQRT_WORD-1:0] rsqrt,
    input wire [5:0] half_octave,
    input wire collapsed,
    // Inner products, with x aligned to the top of X_BITS. They hold until the next.
    output wire dot_valid,
    output wire [K_BITS-1:0] dot_k,
    output wire [SUM_BITS-1:0] dot_re,
    output wire [SUM_BITS-1:0] dot_im,
    output wire [6:0] size,  // in bits, of the sum that COMBINE made
    output wire storing_a,  // `size` is ready, or A is being cleared
    output reg clipped
);
  localparam COLUMN_BITS = $clog2(MAX_RANK);
  localparam BANK_BITS = $clog2(2 * TRACKERS);  // {tracker, bank}
  localparam STATE_BITS = COLUMN_BITS + BANK_BITS + ROW_BITS;
  localparam SCALAR_BITS = $clog2(MAX_RANK + 2);

  // Stages, in cycles from the sequencer's issue. READ and FACTORS follow ADDRESS. A sum goes on
  // either to DOT, or to ROUNDED and then WRITE.
  localparam ADDRESS = 1;
  localparam SUM = `DFX_LANE_LATENCY;
  localparam TERM = SUM - 1;
  localparam PRODUCT = TERM - 1;
  localparam DOT = SUM + TREE_LEVELS;
  localparam ROUNDED = SUM + `DFX_ROUND_LATENCY;
  localparam LAST_STAGE = `DFX_MAX(DOT, ROUNDED);

  // The shifts that dfx_store and the lanes must agree on
  localparam SCALE_BY = (RSQRT_WORD - Q_FRAC) + (X_BITS - WORK_WORD);
  localparam LEFT = `DFX_MAX(-SCALE_BY, 0);
  localparam ADDEND_SHIFT = (PROJ_FRAC + Q_FRAC - WORK_FRAC) + (X_BITS - Q_WORD);
  localparam SHIFT_BITS = $clog2(LEFT + SUM_BITS + X_BITS / 2);

  localparam [Y_BITS-1:0] PLUS_ONE = 1;
  localparam [Y_BITS-1:0] MINUS_ONE = -PLUS_ONE;

  // What travels beside the data, with a place for each stage. The last term of a sum has a chain
  // for each place that it can go to: a shared one would still run when the next phase began.
  reg [PRODUCT:1] issued;
  reg [DOT:1] to_tree;
  reg [SUM:1] to_spill;
  reg [ROUNDED:1] to_store;
  reg [TERM:1] firsts;
  reg [(LAST_STAGE+1)*K_BITS-1:K_BITS] ks;
  reg [(ROUNDED+1)*ROW_BITS-1:ROW_BITS] rows;

  wire subtrahend = ks[ADDRESS*K_BITS];  // the second term of a difference
  wire [K_BITS-1:0] product_k = ks[PRODUCT*K_BITS+:K_BITS];
  wire [K_BITS-1:0] rounding_k = ks[(ROUNDED-1)*K_BITS+:K_BITS];
  wire [K_BITS-1:0] rounded_k = ks[ROUNDED*K_BITS+:K_BITS];
  wire [ROW_BITS-1:0] address_row = rows[ADDRESS*ROW_BITS+:ROW_BITS];
  wire [ROW_BITS-1:0] product_row = rows[PRODUCT*ROW_BITS+:ROW_BITS];
  wire [ROW_BITS-1:0] sum_row = rows[SUM*ROW_BITS+:ROW_BITS];
  wire [ROW_BITS-1:0] rounding_row = rows[(ROUNDED-1)*ROW_BITS+:ROW_BITS];
  wire [ROW_BITS-1:0] rounded_row = rows[ROUNDED*ROW_BITS+:ROW_BITS];

  wire clearing = phase == `DFX_CLEAR;
  wire subtracting = (phase == `DFX_TURN) || (phase == `DFX_CHANGE);
  wire aligning = phase == `DFX_ALIGN;
  wire combining = phase == `DFX_COMBINE;
  wire active = clearing || !held;  // a held symbol keeps the schedule and leaves the lanes still
  wire stores = active && !dots && (phase != `DFX_IDLE) && !aligning && !combining;
  wire issuing = issue && active && !aligning;
  wire ending = issue && last;
  wire ending_dot = ending && dots;
  wire ending_spill = ending && active && combining;
  wire ending_store = ending && stores;
  reg conjugate, deflating, recalling, forget_bits, storing;  // a cycle behind `phase`

  // ADDRESS
  wire [1:0] x_source, y_source;
  wire state_bank;
  wire [COLUMN_BITS-1:0] state_column, work_column;
  wire [$clog2(SLOTS)-1:0] h_slot;
  wire [Y_BITS-1:0] stored_re, stored_im;

  dfx_operands #(
      .MAX_RANK(MAX_RANK), .TRACKERS(TRACKERS), .DELAY(DELAY), .TRACKER_LAGS(TRACKER_LAGS),
      .PROBE_COUNT(PROBE_COUNT), .SLOTS(SLOTS),
      .WINDOW(WINDOW), .K_BITS(K_BITS)
  ) operands (
      .clk(clk), .phase(phase), .tracker(tracker), .bank(bank), .head(head),
      .probe_lags(probe_lags), .j(j), .k(k),
      .x_source(x_source), .y_source(y_source), .state_bank(state_bank),
      .state_column(state_column), .work_column(work_column), .h_slot(h_slot)
  );
  dfx_complex_ram #(
      .WORD(Y_BITS), .DEPTH(MAX_RANK + 2), .REAL(REAL)
  ) scalars (
      .clk(clk), .write(write_scalar), .write_address(scalar_k[SCALAR_BITS-1:0]),
      .write_data({scalar_im, scalar_re}),
      .read(issue), .read_address(k[SCALAR_BITS-1:0]), .read_data({stored_im, stored_re})
  );
  wire unused_scalar_k = &scalar_k;

  wire reading = issued[ADDRESS];
  wire read_q = reading && (x_source == `DFX_Q);
  wire read_a = reading && (x_source == `DFX_A);
  wire read_h = reading && ((x_source == `DFX_H) || (y_source == `DFX_H));
  wire read_work = reading && ((x_source == `DFX_WORK) || (y_source == `DFX_WORK) || deflating);
  wire [1:0] banks = {tracker, state_bank};
  wire [STATE_BITS-1:0] state_address = {state_column, banks[BANK_BITS-1:0], address_row};
  wire [COLUMN_BITS+ROW_BITS-1:0] work_address = {work_column, address_row};
  wire [$clog2(SLOTS)+ROW_BITS-1:0] h_address = {h_slot, address_row};

  // READ
  reg multiplying;
  reg [1:0] lane_x_source, lane_y_source;
  reg [Y_BITS-1:0] lane_scalar_re, lane_scalar_im;

  // From SUM to WRITE
  wire [SUM_BITS-2:0] any_bits;
  wire [SHIFT_BITS-1:0] shift;
  wire [X_BITS-2:0] largest;
  wire clear;
  wire [LANES-1:0] unit;
  wire write_q, write_a, write_work, write_bank;
  wire [COLUMN_BITS-1:0] write_column;
  wire [ROW_BITS-1:0] write_row;
  reg write_tracker;
  wire [2*LANES-1:0] lanes_clipped;

  dfx_store #(
      .MAX_RANK(MAX_RANK), .LANES(LANES), .H_WORD(H_WORD), .A_WORD(A_WORD), .WORK_WORD(WORK_WORD),
      .WORK_FRAC(WORK_FRAC), .Q_WORD(Q_WORD), .X_BITS(X_BITS), .SUM_BITS(SUM_BITS),
      .ROW_BITS(ROW_BITS), .K_BITS(K_BITS), .SCALE_BY(SCALE_BY), .ADDEND_SHIFT(ADDEND_SHIFT),
      .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS)
  ) store (
      .clk(clk), .rst(rst), .phase(phase), .bank(bank), .j(j), .storing(storing),
      .recalling(recalling), .half_octave(half_octave), .collapsed(collapsed), .any_bits(any_bits),
      .size(size), .product_k(product_k), .shift(shift), .rounding_k(rounding_k),
      .rounding_row(rounding_row), .largest(largest), .clear(clear), .unit(unit),
      .rounded_valid(to_store[ROUNDED]), .rounded_k(rounded_k), .rounded_row(rounded_row),
      .write_q(write_q), .write_a(write_a), .write_work(write_work), .write_bank(write_bank),
      .write_column(write_column), .write_row(write_row)
  );

  wire [1:0] write_banks = {write_tracker, write_bank};
  wire [STATE_BITS-1:0] write_state_address = {write_column, write_banks[BANK_BITS-1:0], write_row};
  wire [COLUMN_BITS+ROW_BITS-1:0] write_work_address = {write_column, write_row};
  wire unused_tracker = &{banks, write_banks};  // when there is only one

  // A mantissa of A that rounds up to 1 loses one LSB; it did not clip.
  wire clipping = (write_q || write_work) && (|lanes_clipped);

  assign storing_a = to_store[ROUNDED] && (clearing || recalling);
  assign dot_valid = to_tree[DOT];
  assign dot_k = ks[DOT*K_BITS+:K_BITS];

  always @(posedge clk) begin
    issued <= {issued[PRODUCT-1:1], issuing};
    to_tree <= {to_tree[DOT-1:1], ending_dot};
    to_spill <= {to_spill[SUM-1:1], ending_spill};
    to_store <= {to_store[ROUNDED-1:1], ending_store};
    firsts <= {firsts[TERM-1:1], first};
    ks <= {ks[LAST_STAGE*K_BITS-1:K_BITS], k};
    rows <= {rows[ROUNDED*ROW_BITS-1:ROW_BITS], row};

    conjugate <= dots;
    deflating <= phase == `DFX_DEFLATE;
    recalling <= phase == `DFX_STORE;
    forget_bits <= aligning;
    storing <= stores;

    multiplying <= |issued;
    lane_x_source <= x_source;
    lane_y_source <= y_source;
    if (subtracting) begin
      lane_scalar_re <= subtrahend ? MINUS_ONE : PLUS_ONE;
      lane_scalar_im <= 0;
    end else if (phase == `DFX_SCALE) begin
      lane_scalar_re <= {{(Y_BITS - RSQRT_WORD) {1'b0}}, rsqrt};
      lane_scalar_im <= 0;
    end else begin
      lane_scalar_re <= stored_re;
      lane_scalar_im <= stored_im;
    end

    write_tracker <= tracker;
    clipped <= clipping;

    if (rst) begin
      issued <= 0;
      to_tree <= 0;
      to_spill <= 0;
      to_store <= 0;
    end
  end

  // A heap: node n is the sum of nodes 2n and 2n + 1, and the lanes are the leaves.
  localparam LEAVES = 1 << TREE_LEVELS;
  genvar n;
  generate
    for (n = 1; n < 2 * LEAVES; n = n + 1) begin : node
      wire [SUM_BITS-1:0] re, im;
      wire [SUM_BITS-2:0] bits;
      if (n < LEAVES) begin : adder
        localparam STAGE = DOT - $clog2(n + 1);  // of its inputs
        reg [SUM_BITS-1:0] sum_re, sum_im;
        always @(posedge clk)
          if (to_tree[STAGE]) begin
            sum_re <= node[2*n].re + node[2*n+1].re;
            sum_im <= node[2*n].im + node[2*n+1].im;
          end
        assign re = sum_re;
        assign im = sum_im;
        assign bits = node[2*n].bits | node[2*n+1].bits;
      end else if (n >= (LEAVES + LANES)) begin : unused
        assign re = 0;
        assign im = 0;
        assign bits = 0;
      end else begin : leaf
        localparam LANE = n - LEAVES;
        dfx_lane #(
            .ROUNDING(ROUNDING), .H_WORD(H_WORD), .A_WORD(A_WORD), .WORK_WORD(WORK_WORD),
            .Q_WORD(Q_WORD), .Q_FRAC(Q_FRAC), .X_BITS(X_BITS), .Y_BITS(Y_BITS), .SUM_BITS(SUM_BITS),
            .ADDEND_SHIFT(ADDEND_SHIFT), .LEFT(LEFT), .SHIFT_BITS(SHIFT_BITS), .ROW_BITS(ROW_BITS),
            .H_DEPTH(SLOTS << ROW_BITS), .WORK_DEPTH(MAX_RANK << ROW_BITS),
            .STATE_DEPTH(MAX_RANK << (BANK_BITS + ROW_BITS)), .REAL(REAL)
        ) lane (
            .clk(clk), .write_h(write_h[LANE]), .write_h_address(write_h_address),
            .write_h_data(write_h_data), .conjugate(conjugate), .deflating(deflating),
            .recalling(recalling), .forget_bits(forget_bits), .storing(storing), .read_q(read_q),
            .read_a(read_a), .read_h(read_h), .read_work(read_work), .h_address(h_address),
            .work_address(work_address), .state_address(state_address), .multiplying(multiplying),
            .x_source(lane_x_source), .y_source(lane_y_source), .scalar_re(lane_scalar_re),
            .scalar_im(lane_scalar_im), .recall_row(product_row), .first(firsts[TERM]),
            .shift(shift), .acc_re(re), .acc_im(im), .spill(to_spill[SUM]), .spill_row(sum_row),
            .any_bits(bits), .largest(largest), .clear(clear), .unit(unit[LANE]), .write_q(write_q),
            .write_a(write_a), .write_work(write_work), .write_work_address(write_work_address),
            .write_state_address(write_state_address), .clipped(lanes_clipped[2*LANE+:2])
        );
      end
    end
  endgenerate

  assign dot_re = node[1].re;
  assign dot_im = node[1].im;
  assign any_bits = node[1].bits;

`ifndef SYNTHESIS
  wire in_time = (dots || !dot_valid) && (stores || !to_store[ROUNDED]);
  dfx_assert #(
      .MESSAGE("a phase ended before its last sum came out of the lanes")
  ) drained (.clk(clk), .rst(rst), .holds(in_time));
`endif
endmodule

`default_nettype wire
