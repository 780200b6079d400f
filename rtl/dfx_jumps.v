// Whether the rows have jumped. For spans of 1, 2 and 4, a dfx_spike gets the sum of the newest
// rows and the sum of as many before them. Those two add up to the newest sum of the next span.
`timescale 1ns / 1ps
`default_nettype none
`include "dfx_defs.vh"

module dfx_jumps #(
    parameter PILOTS = 8,  // in a symbol
    parameter H_WORD = 8  // bits of each part of a row's word
) (
    input wire clk,
    input wire rst,
    input wire start,  // of a row
    // These two stand still from the cycle after `start`.
    input wire usable,
    input wire bridged,
    input wire valid,
    input wire last,  // only with `valid`
    input wire [2*H_WORD-1:0] row,
    input wire [2*H_WORD-1:0] previous,
    output wire judged,  // DFX_JUMPS_LATENCY cycles after `last`
    output wire jumped  // with `judged`
);
  localparam SPANS = 3;
  localparam LATENCY = `DFX_JUMPS_LATENCY;

  reg [LATENCY:1] lasts;
  wire [SPANS-1:0] found;

  assign judged = lasts[LATENCY];
  assign jumped = |found;
  wire judge = lasts[LATENCY-`DFX_SPIKE_LATENCY];
  wire again = judged && jumped;

  genvar k;
  generate
    for (k = 0; k < SPANS; k = k + 1) begin : span
      localparam WIDTH = H_WORD + k;
      wire ready;
      wire [2*WIDTH-1:0] newest, earlier;

      if (k == 0) begin : rows
        assign ready = valid;
        assign newest = row;
        assign earlier = previous;
      end else begin : sums
        localparam DEPTH = PILOTS << k;
        localparam BITS = $clog2(DEPTH);
        localparam [BITS-1:0] LAST_ADDRESS = DEPTH[BITS-1:0] - 1'b1;
        wire signed [WIDTH-2:0] a_re, a_im, b_re, b_im;
        reg signed [WIDTH-1:0] sum_re, sum_im;
        reg summed;
        reg [BITS-1:0] address, last_read;
        assign {a_im, a_re} = span[k-1].newest;
        assign {b_im, b_re} = span[k-1].earlier;
        assign ready = summed;
        assign newest = {sum_im, sum_re};

        // What it gives in the first rows after a reset is not judged.
        dfx_ram #(.WIDTH(2 * WIDTH), .DEPTH(DEPTH)) delay (
            .clk(clk), .write(summed), .write_address(last_read), .write_data(newest),
            .read(span[k-1].ready), .read_address(address), .read_data(earlier)
        );

        always @(posedge clk) begin
          summed <= span[k-1].ready;
          if (span[k-1].ready) begin
            sum_re <= a_re + b_re;
            sum_im <= a_im + b_im;
            last_read <= address;
            address <= (address == LAST_ADDRESS) ? 0 : (address + 1'b1);
          end
          if (rst) address <= 0;
        end
      end

      // A step along a bridge has less noise than its neighbours, which would pass for spikes.
      dfx_spike #(
          .PILOTS(PILOTS), .SPAN(1 << k), .WIDTH(WIDTH)
      ) spike (
          .clk(clk), .rst(rst), .start(start), .valid(ready), .newest(newest), .earlier(earlier),
          .judge(judge), .counts(usable && !(bridged && (k == 0))), .found(found[k]), .again(again)
      );
    end
  endgenerate

  always @(posedge clk) lasts <= rst ? 0 : {lasts[LATENCY-1:1], last};
endmodule

`default_nettype wire
