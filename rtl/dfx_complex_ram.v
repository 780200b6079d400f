// A dfx_ram of complex words, {im, re}. For real ones it stores half as much, and im reads as zero.
`timescale 1ns / 1ps
`default_nettype none

module dfx_complex_ram #(
    parameter WORD = 8,  // bits of each part
    parameter DEPTH = 4,  // words, at least 2
    parameter REAL = 0  // 1 to leave out the imaginary parts
) (
    input wire clk,
    input wire write,
    input wire [$clog2(DEPTH)-1:0] write_address,
    input wire [2*WORD-1:0] write_data,
    input wire read,
    input wire [$clog2(DEPTH)-1:0] read_address,
    output wire [2*WORD-1:0] read_data
);
  generate
    if (REAL != 0) begin : real_parts
      wire [WORD-1:0] re;
      wire unused_im = &write_data;
      assign read_data = {{WORD{1'b0}}, re};
      dfx_ram #(.WIDTH(WORD), .DEPTH(DEPTH)) ram (
          .clk(clk), .write(write), .write_address(write_address),
          .write_data(write_data[WORD-1:0]), .read(read), .read_address(read_address), .read_data(re)
      );
    end else begin : both_parts
      dfx_ram #(.WIDTH(2 * WORD), .DEPTH(DEPTH)) ram (
          .clk(clk), .write(write), .write_address(write_address), .write_data(write_data),
          .read(read), .read_address(read_address), .read_data(read_data)
      );
    end
  endgenerate
endmodule

`default_nettype wire
