// States what a module relies on. If `holds` is 0 at a clock edge, this prints a line that starts
// with "ERROR:" and ends the simulation. Nothing is checked during a reset, or before the first.
// Every instance is inside `ifndef SYNTHESIS`.
`timescale 1ns / 1ps
`default_nettype none

module dfx_assert #(
    parameter MESSAGE = "an assertion failed"  // says what went wrong
) (
    input wire clk,
    input wire rst,
    input wire holds
);
`ifndef SYNTHESIS
  /* verilator coverage_off */
  reg was_reset;
  initial was_reset = 1'b0;
  wire attend = rst || !holds;  // so that a simulator tests one bit in an ordinary cycle

  always @(posedge clk)
    if (attend) begin
      if (rst) was_reset <= 1'b1;
      else if (was_reset) begin
        $display("ERROR: %0s, in %m at time %0t", MESSAGE, $time);
        $finish;
      end
    end
  /* verilator coverage_on */
`endif
endmodule

`default_nettype wire
