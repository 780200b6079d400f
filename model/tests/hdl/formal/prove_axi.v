// The AXI wrapper, under any master and around a core that may do anything at all.
module mine (
    input wire clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
    input wire [63:0] s_axis_tdata,
    output wire s_axis_tready, m_axis_tlast, m_axis_tvalid,
    output wire [103:0] m_axis_tdata
);
  assign {s_axis_tready, m_axis_tlast, m_axis_tvalid, m_axis_tdata} = $anyseq;
endmodule

// Nothing is offered after a reset, and what is offered stays as it is until it is taken.
module offer_rules #(
    parameter WIDTH = 1
) (
    input wire clk, resetn, checking, valid, ready,
    input wire [WIDTH-1:0] payload
);
  reg was_reset = 0, stalled = 0;
  reg [WIDTH-1:0] offered;
  always @(posedge clk) begin
    was_reset <= !resetn;
    stalled <= checking && resetn && valid && !ready;
    offered <= payload;
  end
  always @* begin
    if (was_reset) assert (!valid);
    if (stalled) assert (valid && payload == offered);
  end
endmodule

module prove_axi (
    input wire clk, resetn, awvalid, wvalid, bready, arvalid, rready, s_valid, s_last, m_ready,
    input wire [11:0] awaddr, araddr,
    input wire [31:0] wdata,
    input wire [3:0] wstrb
);
  localparam [1:0] OKAY = 2'b00, SLVERR = 2'b10;

  wire awready, wready, bvalid, arready, rvalid, m_valid, m_last;
  wire [1:0] bresp, rresp;
  wire [31:0] rdata;
  wire [127:0] m_data;
  mine_axi wrapper (
      .aclk(clk), .aresetn(resetn), .irq(),
      .s_axis_tdata(64'd0), .s_axis_tlast(s_last), .s_axis_tvalid(s_valid), .s_axis_tready(),
      .m_axis_tdata(m_data), .m_axis_tlast(m_last), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
      .s_axi_awaddr(awaddr), .s_axi_awprot(3'd0), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
      .s_axi_wdata(wdata), .s_axi_wstrb(wstrb), .s_axi_wvalid(wvalid), .s_axi_wready(wready),
      .s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(bready),
      .s_axi_araddr(araddr), .s_axi_arprot(3'd0), .s_axi_arvalid(arvalid), .s_axi_arready(arready),
      .s_axi_rdata(rdata), .s_axi_rresp(rresp), .s_axi_rvalid(rvalid), .s_axi_rready(rready)
  );

  reg ever_reset = 0;
  offer_rules #(2) b (clk, resetn, ever_reset, bvalid, bready, bresp);
  offer_rules #(34) r (clk, resetn, ever_reset, rvalid, rready, {rresp, rdata});
  offer_rules #(129) m (clk, resetn, ever_reset, m_valid, m_ready, {m_last, m_data});

  // Transfers that the slave has taken, less the responses that the master has
  reg [2:0] addresses, words, reads;
  reg write_was_due = 0, read_was_due = 0;
  always @(posedge clk) begin
    ever_reset <= ever_reset || !resetn;
    addresses <= resetn ? addresses + (awvalid && awready) - (bvalid && bready) : 0;
    words <= resetn ? words + (wvalid && wready) - (bvalid && bready) : 0;
    reads <= resetn ? reads + (arvalid && arready) - (rvalid && rready) : 0;
    write_was_due <= ever_reset && resetn && addresses != 0 && words != 0 && !bvalid;
    read_was_due <= ever_reset && resetn && reads != 0 && !rvalid;
  end

  always @*
    if (ever_reset) begin
      // Each request is either held or being answered. So there is one response for each, none
      // comes before both parts of its request, and an idle slave is ready.
      assert (addresses == {2'd0, !awready} + bvalid);
      assert (words == {2'd0, !wready} + bvalid);
      assert (reads == {2'd0, !arready} + rvalid);
      // A response comes within a cycle, and does not wait for its ready.
      if (write_was_due) assert (bvalid);
      if (read_was_due) assert (rvalid);
      if (bvalid) assert (bresp == OKAY || bresp == SLVERR);
      if (rvalid) assert (rresp == OKAY || rresp == SLVERR);
    end
endmodule
