// The wrapper as `dopplerfx synth` measures it. It has more ports than the device has pins, so its
// wide inputs share theirs, and the zeros above a result get none. That removes no logic.
`timescale 1ns / 1ps
`default_nettype none

{% set shared_bits = [input.data_bits, 2 * address_bits + 36] | max %}
module top (
    input wire aclk, aresetn,
    input wire [{{ shared_bits - 1 }}:0] shared,
{% for port in input_payload if port.name != "s_axis_tdata" %}
    input wire {{ port.range }}{{ port.name }},
{% endfor %}
    input wire s_axis_tvalid, m_axis_tready, awvalid, wvalid, bready, arvalid, rready,
    output wire s_axis_tready, m_axis_tlast, m_axis_tvalid, irq,
    output wire awready, wready, bvalid, arready, rvalid,
    output wire [1:0] bresp, rresp,
    output wire [31:0] rdata,
    output wire [{{ result.width - 1 }}:0] result
);
  wire [{{ address_bits - 1 }}:0] awaddr, araddr;
  wire [31:0] wdata;
  wire [3:0] wstrb;
  wire [{{ stream_bits - 1 }}:{{ result.width }}] padding;
  wire [{{ input.data_bits - 1 }}:0] s_axis_tdata = shared[{{ input.data_bits - 1 }}:0];
  assign {awaddr, araddr, wstrb, wdata} = shared[{{ 2 * address_bits + 35 }}:0];

  {{ top }} wrapper (
      .aclk(aclk), .aresetn(aresetn), .irq(irq),
{% for port in input_payload %}
      .{{ port.name }}({{ port.name }}),
{% endfor %}
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .m_axis_tdata({padding, result}), .m_axis_tlast(m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready),
      .s_axi_awaddr(awaddr), .s_axi_awprot(3'd0), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
      .s_axi_wdata(wdata), .s_axi_wstrb(wstrb), .s_axi_wvalid(wvalid), .s_axi_wready(wready),
      .s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(bready),
      .s_axi_araddr(araddr), .s_axi_arprot(3'd0), .s_axi_arvalid(arvalid), .s_axi_arready(arready),
      .s_axi_rdata(rdata), .s_axi_rresp(rresp), .s_axi_rvalid(rvalid), .s_axi_rready(rready)
  );
endmodule

`default_nettype wire
