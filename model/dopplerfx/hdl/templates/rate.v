// Feeds the core random pilots as fast as it takes them, and prints the cycles between two results.
`timescale 1ns / 1ps
`default_nettype none

module rate;
  parameter IN_BITS = 64;  // of the core's input
  parameter OUT_BITS = 104;  // of its result
  parameter PILOTS = 64;  // in a symbol
  parameter SKIPPED = 4;  // results, until every queue is full and no symbol is held
  localparam PATIENCE = 10_000_000;  // cycles without a result, after which it gives up

  reg clk = 0;
  reg rst = 1;
  reg [159:0] word = 0;  // the widest input
  wire [OUT_BITS-1:0] result;
  wire ready, done, last;
  integer pilot = 0;
  integer results = 0;
  integer cycles = 0;

  top core (
      .clk(clk), .rst(rst),
      .s_axis_tdata(word[IN_BITS-1:0]), .s_axis_tlast(pilot == (PILOTS - 1)),
      .s_axis_tvalid(!rst), .s_axis_tready(ready),
      .m_axis_tdata(result), .m_axis_tlast(last), .m_axis_tvalid(done), .m_axis_tready(1'b1)
  );

  always #1 clk = !clk;

  always @(posedge clk) begin
    rst <= 0;
    cycles <= cycles + 1;
    if (!rst && ready) begin
      word <= {$random, $random, $random, $random, $random};
      pilot <= (pilot + 1) % PILOTS;
    end
    if (!rst && done) begin
      results <= results + 1;
      cycles <= 1;
      if (results == SKIPPED) begin
        $display("%0d", cycles);
        $finish;
      end
    end
    if (cycles == PATIENCE) $finish;
  end
endmodule
