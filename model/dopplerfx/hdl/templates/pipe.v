// Lets a program use the core as a function: reads a symbol's words from standard input, and
// prints its result before it reads the next.
`timescale 1ns / 1ps
`default_nettype none

module pipe;
  parameter IN_BITS = 64, OUT_BITS = 104;
  parameter PATIENCE = 100000;  // cycles
  localparam STDIN = 32'h8000_0000;

  reg clk = 0, rst = 1, valid = 0;
  reg [IN_BITS:0] word, next;
  wire [OUT_BITS:0] result;
  wire ready, done;
  integer results = 0, seen;

  top core (
      .clk(clk), .rst(rst),
      .s_axis_tdata(word[IN_BITS-1:0]), .s_axis_tlast(word[IN_BITS]),
      .s_axis_tvalid(valid), .s_axis_tready(ready),
      .m_axis_tdata(result[OUT_BITS-1:0]), .m_axis_tlast(result[OUT_BITS]),
      .m_axis_tvalid(done), .m_axis_tready(1'b1)
  );

  always #1 clk = !clk;

  initial begin
    @(posedge clk) rst <= 0;
    while ($fscanf(STDIN, "%h", next) == 1) begin
      {valid, word} <= {1'b1, next};
      @(posedge clk) while (ready !== 1) @(posedge clk);
      valid <= 0;
      if (next[IN_BITS]) begin
        wait (done) @(posedge clk) $display("%h", result);
        $fflush;
        results = results + 1;
      end
    end
    $finish;
  end

  always begin
    seen = results;
    #(2 * PATIENCE) if (seen == results) $finish;
  end
endmodule
