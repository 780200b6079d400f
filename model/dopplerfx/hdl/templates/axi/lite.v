// An AXI4-Lite slave that hands each access to a register bank as a one-cycle strobe.
// It holds one write and one read at a time, and no output depends on an input in the same cycle.
`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_axi_lite #(
    parameter ADDRESS_BITS = 12  // of a byte address
) (
    input wire clk,
    input wire rst,

    input wire [ADDRESS_BITS-1:0] s_axi_awaddr,
    input wire s_axi_awvalid,
    output wire s_axi_awready,
    input wire [31:0] s_axi_wdata,
    input wire [3:0] s_axi_wstrb,
    input wire s_axi_wvalid,
    output wire s_axi_wready,
    output reg [1:0] s_axi_bresp,
    output reg s_axi_bvalid,
    input wire s_axi_bready,
    input wire [ADDRESS_BITS-1:0] s_axi_araddr,
    input wire s_axi_arvalid,
    output wire s_axi_arready,
    output reg [31:0] s_axi_rdata,
    output reg [1:0] s_axi_rresp,
    output reg s_axi_rvalid,
    input wire s_axi_rready,

    // The bank answers in the cycle of the strobe. Addresses are rounded down to whole words.
    output wire write,
    output reg [ADDRESS_BITS-1:0] write_address,
    output reg [31:0] write_data,
    output reg [3:0] write_bytes,
    input wire write_error,
    output wire read,
    output reg [ADDRESS_BITS-1:0] read_address,
    input wire [31:0] read_data,
    input wire read_error
);
  localparam [1:0] OKAY = 2'b00;
  localparam [1:0] SLVERR = 2'b10;
  localparam [ADDRESS_BITS-1:0] BYTE_IN_WORD = 3;

  reg have_write_address;
  reg have_write_data;
  reg have_read_address;

  assign s_axi_awready = !have_write_address;
  assign s_axi_wready = !have_write_data;
  assign s_axi_arready = !have_read_address;

  // An access waits until the response to the one before it has been taken.
  assign write = have_write_address && have_write_data && !s_axi_bvalid;
  assign read = have_read_address && !s_axi_rvalid;

  always @(posedge clk) begin
    if (s_axi_awvalid && s_axi_awready) begin
      have_write_address <= 1'b1;
      write_address <= s_axi_awaddr & ~BYTE_IN_WORD;
    end
    if (s_axi_wvalid && s_axi_wready) begin
      have_write_data <= 1'b1;
      write_data <= s_axi_wdata;
      write_bytes <= s_axi_wstrb;
    end
    if (s_axi_bready) s_axi_bvalid <= 1'b0;
    if (write) begin
      have_write_address <= 1'b0;
      have_write_data <= 1'b0;
      s_axi_bvalid <= 1'b1;
      s_axi_bresp <= write_error ? SLVERR : OKAY;
    end
    if (rst) begin
      have_write_address <= 1'b0;
      have_write_data <= 1'b0;
      s_axi_bvalid <= 1'b0;
    end
  end

  always @(posedge clk) begin
    if (s_axi_arvalid && s_axi_arready) begin
      have_read_address <= 1'b1;
      read_address <= s_axi_araddr & ~BYTE_IN_WORD;
    end
    if (s_axi_rready) s_axi_rvalid <= 1'b0;
    if (read) begin
      have_read_address <= 1'b0;
      s_axi_rvalid <= 1'b1;
      s_axi_rdata <= read_data;
      s_axi_rresp <= read_error ? SLVERR : OKAY;
    end
    if (rst) begin
      have_read_address <= 1'b0;
      s_axi_rvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
