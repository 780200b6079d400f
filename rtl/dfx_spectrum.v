// The power spectrum of one mode, at 2 WINDOW points. The mode is loaded, and then makes passes
// through one dfx_butterfly, from one bank of the RAM to the other:
//
//   TAPER  normalise and taper it. Each word goes to two places, which is the transform's first
//          stage, since its partner there is padding.
//   STAGE  log2(WINDOW) times: from the neighbours a and b, (a + w b) / 2 and (a - w b) / 2
//   POWER  |x|**2 on an absolute scale, from the lowest frequency, to the output
//
// The normalising leaves a bit to spare, so only POWER can overflow.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_spectrum #(
    parameter WINDOW = 64,  // the most symbols in a mode: a power of two
    parameter ROUNDING = `DFX_HALF_EVEN,  // one of the codes in dfx_defs.vh
    parameter Z_WORD = 8,  // bits of a mode, z = q^H H
    parameter Z_FRAC = 3,  // its fraction bits
    parameter FFT_WORD = 8,  // bits of a word of the transform
    parameter TWIDDLE_WORD = 8,  // bits of a coefficient, of which all but two are fraction bits
    parameter POWER_WORD = 12,  // bits of a point of a power spectrum
    parameter POWER_FRAC = 8,  // its fraction bits
    // Rows of {im, re}, with row 0 lowest: WINDOW steps of half a circle, and then as many of the
    // taper's rising half
    parameter [4*WINDOW*TWIDDLE_WORD-1:0] TWIDDLE_TABLE = 0
) (
    input wire clk,
    input wire rst,
    // {column, length, z_im, z_re}: WINDOW beats from the newest symbol, and zeros past `length`
    input wire [`DFX_ROUND_BITS(WINDOW)+2*Z_WORD-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    // {flags, column, length, power}: 2 WINDOW beats
    output wire [`DFX_FLAG_BITS+`DFX_ROUND_BITS(WINDOW)+POWER_WORD-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam LAG_BITS = $clog2(WINDOW);
  localparam POINT_BITS = LAG_BITS + 1;
  localparam LENGTH_BITS = LAG_BITS + 1;
  localparam PHASE_BITS = `DFX_TAPER_PHASE_BITS;
  localparam X_BITS = `DFX_MAX(Z_WORD, FFT_WORD);
  localparam Y_BITS = `DFX_MAX(TWIDDLE_WORD, FFT_WORD);
  localparam LATENCY = `DFX_SPECTRUM_PASS_LATENCY;
  localparam FIFO_BITS = $clog2(LATENCY + 2) + 1;  // half of it holds all that is in flight

  // How far each pass shifts down. The mode has `size` bits, and is scaled to FFT_WORD - 2.
  localparam TWIDDLE_FRAC = TWIDDLE_WORD - 2;
  localparam TAPER_BY = TWIDDLE_FRAC - (FFT_WORD - 2);  // and by size
  localparam POWER_BY = 2 * (Z_FRAC + FFT_WORD - 2) - POWER_FRAC;  // less twice the size
  localparam LEFT = `DFX_MAX(`DFX_MAX(-TAPER_BY, 2 * (Z_WORD - 1) - POWER_BY), 0);
  localparam TAPER_SHIFT = LEFT + TAPER_BY;
  localparam STAGE_SHIFT = LEFT + TWIDDLE_FRAC + 1;
  localparam POWER_SHIFT = LEFT + POWER_BY;
  localparam ROUNDED_BITS = X_BITS + Y_BITS + LEFT + 1;

  localparam [2:0] LOAD = 0, DIVIDE = 1, STRETCH = 2, TAPER = 3, STAGE = 4, POWER = 5, SEND = 6;

  reg [2*TWIDDLE_WORD-1:0] rows[0:2*WINDOW-1];
  genvar i;
  generate
    for (i = 0; i < 2 * WINDOW; i = i + 1) begin : fill
      initial rows[i] = TWIDDLE_TABLE[i*2*TWIDDLE_WORD+:2*TWIDDLE_WORD];
    end
  endgenerate

  function [Z_WORD-2:0] magnitude(input [Z_WORD-1:0] x);
    magnitude = x[Z_WORD-1] ? ~x[Z_WORD-2:0] : x[Z_WORD-2:0];
  endfunction

  function [LAG_BITS-1:0] reversed(input [LAG_BITS-1:0] x);
    integer b;
    for (b = 0; b < LAG_BITS; b = b + 1) reversed[b] = x[LAG_BITS-1-b];
  endfunction

  wire [`DFX_COLUMN_BITS-1:0] new_column;
  wire [LENGTH_BITS-1:0] new_length;
  wire [Z_WORD-1:0] z_re, z_im;
  assign {new_column, new_length, z_im, z_re} = s_axis_tdata;

  reg [2:0] state;
  reg [`DFX_COLUMN_BITS-1:0] column;
  reg [LENGTH_BITS-1:0] length;
  reg [Z_WORD-2:0] any_bits;
  reg [6:0] size;
  reg [7:0] shift;
  reg pairing, squaring, saturated;
  reg bank;  // that is read
  reg reading;  // the pass has words left to issue
  reg [POINT_BITS-1:0] point, written;
  reg [LAG_BITS-1:0] circle_mask;  // the bits of a pair's number that choose its twiddle
  reg [PHASE_BITS-1:0] phase;  // the place along the taper
  wire [PHASE_BITS:0] step;
  wire [6:0] new_size;
  wire [FIFO_BITS:0] level;
  wire dividing;

  assign s_axis_tready = state == LOAD;
  wire beat = s_axis_tvalid && s_axis_tready;
  wire passing = (state == TAPER) || (state == STAGE) || (state == POWER);
  wire issue = reading && ((level >> (FIFO_BITS - 1)) == 0);  // the FIFO is under half full

  dfx_bit_length #(.WIDTH(Z_WORD - 1)) find (.x(any_bits), .length(new_size));
  dfx_quotient #(
      .WIDTH(PHASE_BITS + 1), .DIVISOR_BITS(LENGTH_BITS)
  ) stretch (
      .clk(clk), .start(state == DIVIDE), .x({1'b1, {PHASE_BITS{1'b0}}}), .divisor(length),
      .busy(dividing), .quotient(step)
  );

  // A suffix counts cycles from the issue. The first of a pair is multiplied by row 0, which is 1.
  wire [LAG_BITS-1:0] pair = point[POINT_BITS-1:1];
  wire second = point[0];
  wire falling = phase[PHASE_BITS-1];
  wire [LAG_BITS-1:0] along = phase[PHASE_BITS-2-:LAG_BITS];
  reg [LATENCY:1] issued;
  reg [POINT_BITS-1:0] address_1, row_1;
  reg second_1, second_2;
  reg [TWIDDLE_WORD-1:0] y_re_2, y_im_2;
  wire [X_BITS-1:0] x_re_2, x_im_2;
  wire [ROUNDED_BITS-1:0] rounded_re, rounded_im;
  wire unused_signs = &rounded_im;
  wire [POWER_WORD-1:0] clamped, power;
  wire clipping;

  // The word that is on its way to the RAM or to the FIFO
  reg write;
  reg [POINT_BITS:0] write_address;
  reg [X_BITS-1:0] write_re, write_im;
  reg [POWER_WORD-1:0] new_power;
  reg clipped, last_word;

  wire rounded_valid = issued[LATENCY-1];
  wire [LAG_BITS-1:0] written_pair = written[POINT_BITS-1:1];
  wire [LAG_BITS-1:0] place = pairing ? written_pair : reversed(written_pair);
  wire push = issued[LATENCY] && squaring;
  wire pass_done = issued[LATENCY] && last_word;

  dfx_ram #(.WIDTH(2 * X_BITS), .DEPTH(4 * WINDOW)) data (
      .clk(clk), .write(write), .write_address(write_address), .write_data({write_im, write_re}),
      .read(issued[1]), .read_address({bank, address_1}), .read_data({x_im_2, x_re_2})
  );
  dfx_butterfly #(
      .X_BITS(X_BITS), .Y_BITS(Y_BITS), .LEFT(LEFT), .ROUNDING(ROUNDING)
  ) butterfly (
      .clk(clk), .enable(passing), .pairing(pairing), .squaring(squaring), .shift(shift),
      .second(second_2), .x_re(x_re_2), .x_im(x_im_2),
      .y_re({{(Y_BITS - TWIDDLE_WORD) {y_re_2[TWIDDLE_WORD-1]}}, y_re_2}),
      .y_im({{(Y_BITS - TWIDDLE_WORD) {y_im_2[TWIDDLE_WORD-1]}}, y_im_2}),
      .re(rounded_re), .im(rounded_im)
  );
  dfx_saturate #(
      .WIDTH(ROUNDED_BITS), .WORD(POWER_WORD), .SIGNED(0)
  ) saturate (.x(rounded_re), .y(clamped), .clipped(clipping));
  dfx_fifo #(
      .WIDTH(POWER_WORD), .ADDRESS_BITS(FIFO_BITS)
  ) fifo (
      .clk(clk), .rst(rst), .push(push), .data(new_power), .last(last_word), .level(level),
      .m_axis_tdata(power), .m_axis_tlast(m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
  );
  // The next mode waits for the FIFO to empty, so the other fields need no place in it.
  wire [`DFX_FLAG_BITS-1:0] flags = `DFX_FLAG(`DFX_SATURATED, saturated && m_axis_tlast);
  assign m_axis_tdata = {flags, column, length, power};

  always @(posedge clk) begin
    write <= beat || (rounded_valid && !squaring);
    if (beat) begin
      write_address <= {1'b0, written};
      write_re <= {{(X_BITS - Z_WORD) {z_re[Z_WORD-1]}}, z_re};
      write_im <= {{(X_BITS - Z_WORD) {z_im[Z_WORD-1]}}, z_im};
      written <= s_axis_tlast ? 0 : (written + 1'b1);
    end

    if (passing) begin
      issued <= {issued[LATENCY-1:1], issue};
      if (issue) point <= point + 1'b1;
      if (issue && (&point)) reading <= 1'b0;
      if (issue && second) phase <= phase + step[PHASE_BITS-1:0];

      second_1 <= second;
      if (state == TAPER) begin
        address_1 <= {1'b0, pair};
        row_1 <= {1'b1, falling ? ~along : along};
      end else begin
        address_1 <= {point[POINT_BITS-1] ^ squaring, point[POINT_BITS-2:0]};
        row_1 <= second ? {1'b0, pair & circle_mask} : 0;
      end
      second_2 <= second_1;
      {y_im_2, y_re_2} <= rows[row_1];

      write_address <= {!bank, written[0], place};
      write_re <= rounded_re[X_BITS-1:0];
      write_im <= rounded_im[X_BITS-1:0];
      new_power <= clamped;
      clipped <= clipping;
      last_word <= &written;
      if (rounded_valid) written <= written + 1'b1;
      if (push && clipped) saturated <= 1'b1;
    end

    case (state)
      LOAD:
        if (s_axis_tvalid) begin
          any_bits <= any_bits | magnitude(z_re) | magnitude(z_im);
          column <= new_column;
          length <= new_length;
          if (s_axis_tlast) state <= DIVIDE;
        end
      DIVIDE: begin
        size <= new_size;
        any_bits <= 0;
        state <= STRETCH;
      end
      STRETCH:
        if (!dividing) begin
          phase <= step[PHASE_BITS:1];
          shift <= TAPER_SHIFT[7:0] + {1'b0, size};
          pairing <= 1'b0;
          squaring <= 1'b0;
          saturated <= 1'b0;
          circle_mask <= 0;
          bank <= 1'b0;
          point <= 0;
          reading <= 1'b1;
          state <= TAPER;
        end
      TAPER, STAGE:
        if (pass_done) begin
          circle_mask <= {1'b1, circle_mask[LAG_BITS-1:1]};
          bank <= !bank;
          reading <= 1'b1;
          if (circle_mask[0]) begin  // that was the last stage
            shift <= POWER_SHIFT[7:0] - {size, 1'b0};
            pairing <= 1'b0;
            squaring <= 1'b1;
            state <= POWER;
          end else begin
            shift <= STAGE_SHIFT[7:0];
            pairing <= 1'b1;
            state <= STAGE;
          end
        end
      POWER: if (pass_done) state <= SEND;
      default: if (m_axis_tvalid && m_axis_tready && m_axis_tlast) state <= LOAD;  // SEND
    endcase

    if (rst) begin
      state <= LOAD;
      any_bits <= 0;
      written <= 0;
      reading <= 1'b0;
      issued <= 0;
    end
  end
endmodule

`default_nettype wire
