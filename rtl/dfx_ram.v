// One write port and one registered read port. No caller uses a word in the cycle it is written,
// nor before it has been written, so any RAM macro of this shape will do.
`timescale 1ns / 1ps
`default_nettype none

module dfx_ram #(
    parameter WIDTH = 8,  // of a word
    parameter DEPTH = 4  // words, at least 2
) (
    input wire clk,
    input wire write,
    input wire [$clog2(DEPTH)-1:0] write_address,
    input wire [WIDTH-1:0] write_data,
    input wire read,
    input wire [$clog2(DEPTH)-1:0] read_address,
    output reg [WIDTH-1:0] read_data
);
  (* no_rw_check *) reg [WIDTH-1:0] words[0:DEPTH-1];

  always @(posedge clk) begin
    if (write) words[write_address] <= write_data;
    if (read) read_data <= words[read_address];
  end
endmodule

`default_nettype wire
