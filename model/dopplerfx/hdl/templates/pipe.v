// Lets a program use the core as a function: reads a symbol's words from standard input, and
// prints its result before it reads the next.
`timescale 1ns / 1ps
`default_nettype none

module pipe;
  parameter IN_BITS = 64;  // of the core's input, without tlast
  parameter OUT_BITS = 104;  // of its result, likewise
  parameter PATIENCE = 100000;  // cycles without a result, after which it gives up
  localparam STDIN = 32'h8000_0000;

  reg clk = 0;
  reg rst = 1;
  reg valid = 0;
  reg [IN_BITS:0] word, next;  // {tlast, tdata}
  wire last;
  wire [IN_BITS-1:0] data;
  assign {last, data} = word;

  wire [OUT_BITS-1:0] result;
  wire ready, done, result_last;
  integer results = 0;
  integer seen;

  top core (
      .clk(clk), .rst(rst),
      .s_axis_tdata(data), .s_axis_tlast(last), .s_axis_tvalid(valid), .s_axis_tready(ready),
      .m_axis_tdata(result), .m_axis_tlast(result_last), .m_axis_tvalid(done), .m_axis_tready(1'b1)
  );

  always #1 clk = !clk;

  initial begin
    @(posedge clk) rst <= 0;
    while ($fscanf(STDIN, "%h", next) == 1) begin
      valid <= 1;
      word <= next;
      @(posedge clk) while (ready !== 1) @(posedge clk);
      valid <= 0;
      if (last) begin
        wait (done) @(posedge clk) $display("%h", {result_last, result});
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
