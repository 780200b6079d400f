// Turns the end of a pipeline that cannot stall into an AXI4-Stream. The writer must never push a
// word into a full FIFO; it can watch `level`.
`timescale 1ns / 1ps
`default_nettype none

module dfx_fifo #(
    parameter WIDTH = 8,  // of a word
    parameter ADDRESS_BITS = 2  // it holds 2**ADDRESS_BITS words, and one more at its output
) (
    input wire clk,
    input wire rst,
    input wire push,
    input wire [WIDTH-1:0] data,
    input wire last,
    output wire [ADDRESS_BITS:0] level,  // words behind the output
    output wire [WIDTH-1:0] m_axis_tdata,
    output wire m_axis_tlast,
    output reg m_axis_tvalid,
    input wire m_axis_tready
);
  localparam DEPTH = 1 << ADDRESS_BITS;

  reg [ADDRESS_BITS:0] head, tail;

  wire advance = !m_axis_tvalid || m_axis_tready;
  wire pop = advance && (head != tail);
  assign level = head - tail;

  dfx_ram #(
      .WIDTH(WIDTH + 1), .DEPTH(DEPTH)
  ) ram (
      .clk(clk),
      .write(push), .write_address(head[ADDRESS_BITS-1:0]), .write_data({last, data}),
      .read(pop), .read_address(tail[ADDRESS_BITS-1:0]), .read_data({m_axis_tlast, m_axis_tdata})
  );

  always @(posedge clk)
    if (rst) begin
      head <= 0;
      tail <= 0;
      m_axis_tvalid <= 1'b0;
    end else begin
      if (push) head <= head + 1'b1;
      if (pop) tail <= tail + 1'b1;
      if (advance) m_axis_tvalid <= pop;
    end

`ifndef SYNTHESIS
  dfx_assert #(
      .MESSAGE("a word was pushed into a full FIFO")
  ) no_overflow (.clk(clk), .rst(rst), .holds(!push || (level != DEPTH[ADDRESS_BITS:0])));
`endif
endmodule

`default_nettype wire
