// Self-checking bench for @NAME@. Run it from the folder that holds `vectors`.
// It prints one line that starts with PASS or FAIL. Only PASS means that every word matched.
`timescale 1ns / 1ps
`default_nettype none

module @NAME@_tb;
  localparam IN_BITS = @IN_BITS@, OUT_BITS = @OUT_BITS@;
  localparam SETS = @SET_COUNT@;
  localparam QUIET = @QUIET@;  // cycles in which any further result would have come out

  reg clk = 0, rst = 1, s_valid = 0, m_ready = 0, stopped = 0;
  reg [IN_BITS:0] s_word, next_word;  // {tlast, tdata}
  reg [OUT_BITS:0] expected;
  wire [OUT_BITS:0] m_word;
  wire s_ready, m_valid;
  reg [15:0] lfsr = 1;
  integer set = 0, total = 0, symbols, checked, waited, inputs, results, found;

  @NAME@ core (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_word[IN_BITS-1:0]), .s_axis_tlast(s_word[IN_BITS]),
      .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
      .m_axis_tdata(m_word[OUT_BITS-1:0]), .m_axis_tlast(m_word[OUT_BITS]),
      .m_axis_tvalid(m_valid), .m_axis_tready(m_ready)
  );

  always #5 clk = !clk;

  task open_set;
    case (set)
@SETS@
      default: ;
    endcase
  endtask

  task stop;
    begin
      stopped = 1;
      $finish;
    end
  endtask

  task fail(input [8*40-1:0] why);
    begin
      $display("FAIL: set %0d, symbol %0d: %0s", set, checked, why);
`ifdef __ICARUS__
      $fatal(1);  // Verilog-2005 itself has no way to set the exit status
`endif
      stop;
    end
  endtask

  always @(posedge clk)
    if (stopped);
    else if (rst) begin
      {checked, waited} = 0;
      open_set;
      if (inputs == 0 || results == 0) fail("cannot open the vectors");
      {rst, s_valid} <= 0;
    end else begin
      // Each side pauses a quarter of the time.
      lfsr <= {lfsr[14:0], lfsr[15] ^ lfsr[13] ^ lfsr[12] ^ lfsr[10]};
      m_ready <= lfsr[9] || lfsr[14];
      if (!s_valid || s_ready) begin
        found = 0;
        if (lfsr[0] || lfsr[5]) found = $fscanf(inputs, "%h", next_word);
        {s_valid, s_word} <= {found == 1, next_word};
      end

      waited = waited + 1;
      if (^{s_ready, m_valid} === 1'bx) fail("tready or tvalid is unknown");
      else if (m_valid && m_ready) begin
        found = $fscanf(results, "%h", expected);
        if (checked == symbols) fail("one result too many");
        else if (found != 1 || ^expected === 1'bx) fail("result.hex is damaged");
        else if (m_word !== expected) begin
          $display("expected %h, got %h", expected, m_word);
          fail("wrong result");
        end
        checked = checked + 1;
        waited = 0;
      end else if (checked == symbols && waited >= QUIET) begin
        total = total + checked;
        set = set + 1;
        $fclose(inputs);
        $fclose(results);
        rst <= 1;
        if (set == SETS) begin
          $display("PASS: %0d results in %0d sets", total, SETS);
          stop;
        end
      end else if (waited >= 20 * QUIET) fail("no result");
    end
endmodule

`default_nettype wire
