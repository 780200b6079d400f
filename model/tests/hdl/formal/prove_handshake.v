// The block that drives the core's output, under any input: nothing is offered after a reset, and
// what is offered stays until it is taken.
module prove_handshake #(
    parameter SCALE_BY_LAG = 0
) (
    input wire clk, rst, s_valid, m_ready,
    input wire [43:0] s_data
);
  wire [104:0] word;
  wire valid;
  dfx_inverse_j0 #(.SCALE_BY_LAG(SCALE_BY_LAG), .J0_TABLE({8{32'h1234_5678}})) block (
      .clk(clk), .rst(rst), .s_axis_tdata(s_data), .s_axis_tlast(1'b1), .s_axis_tvalid(s_valid),
      .s_axis_tready(), .m_axis_tdata(word[103:0]), .m_axis_tlast(word[104]),
      .m_axis_tvalid(valid), .m_axis_tready(m_ready)
  );

  reg ever_reset = 0, was_reset = 0, stalled = 0;
  reg [104:0] offered;
  always @(posedge clk) begin
    ever_reset <= ever_reset || rst;
    was_reset <= rst;
    stalled <= ever_reset && !rst && valid && !m_ready;
    offered <= word;
  end

  always @* begin
    if (was_reset) assert (!valid);
    if (stalled) assert (valid && word == offered);
  end
endmodule
