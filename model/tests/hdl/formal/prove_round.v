// dfx_round, dfx_saturate and dfx_clamp against their definitions, for every input.
module prove_round #(
    parameter ROUNDING = 0,
    parameter EARLY_SHIFT = 0
) (
    input wire clk,
    input wire signed [11:0] x,
    input wire [4:0] shift
);
  localparam LEFT = 2;

  reg signed [11:0] x_1, x_2;
  reg [4:0] shift_1, shift_2, shift_3;
  reg [2:0] ready = 0;
  always @(posedge clk) begin
    {x_2, x_1, shift_3, shift_2, shift_1} <= {x_1, x, shift_2, shift_1, shift};
    ready <= {ready[1:0], 1'b1};
  end

  wire signed [11+LEFT:0] y;
  dfx_round #(
      .WIDTH(12), .LEFT(LEFT), .SHIFT_BITS(5), .EARLY_SHIFT(EARLY_SHIFT), .ROUNDING(ROUNDING)
  ) round (.clk(clk), .enable(1'b1), .x(x), .shift(shift), .y(y));

  // How far y lies above the exact value, and one LSB of y, on one integer scale
  wire [4:0] used = EARLY_SHIFT ? shift_3 : shift_2;
  wire signed [49:0] lsb = 50'sd1 <<< used;
  wire signed [49:0] error = (y <<< used) - (x_2 <<< LEFT);
  wire nearer = 2 * error < lsb && 2 * error > -lsb;
  wire tie_up = 2 * error == lsb, tie_down = 2 * error == -lsb;
  wire below = error <= 0 && error > -lsb, above = error >= 0 && error < lsb;

  always @*
    if (ready[2])
      case (ROUNDING)
        0: assert (nearer || (tie_up || tie_down) && !y[0]);
        1: assert (nearer || tie_up);
        2: assert (nearer || (x_2 < 0 ? tie_down : tie_up));
        3: assert (below);
        default: assert (x_2 < 0 ? above : below);
      endcase

  wire signed [4:0] narrow;
  wire signed [14:0] wide;
  wire [4:0] positive;
  wire [2:0] clipped;
  dfx_saturate #(.WIDTH(12), .WORD(5)) to_narrow (.x(x), .y(narrow), .clipped(clipped[0]));
  dfx_saturate #(.WIDTH(12), .WORD(15)) to_wide (.x(x), .y(wide), .clipped(clipped[1]));
  dfx_saturate #(.WIDTH(12), .WORD(5), .SIGNED(0)) to_positive (.x(x), .y(positive), .clipped(clipped[2]));

  always @* begin
    assert (narrow == (x > 15 ? 15 : x < -16 ? -16 : x) && clipped[0] == (narrow != x));
    assert (wide == x && !clipped[1]);
    assert (positive == (x > 31 ? 5'd31 : x < 0 ? 5'd0 : x[4:0]) && clipped[2] == (x > 31 || x < 0));
  end

  wire [6:0] ones = (8'd1 << shift[2:0]) - 8'd1;
  wire signed [7:0] largest = {1'b0, ones};
  wire signed [7:0] clamped;
  wire beyond;
  dfx_clamp #(.WIDTH(12), .WORD(8)) clamp (.x(x), .largest(ones), .y(clamped), .clipped(beyond));

  always @*
    assert (clamped == (x > largest ? largest : x < -largest - 1 ? -largest - 1 : x) && beyond == (clamped != x));
endmodule
