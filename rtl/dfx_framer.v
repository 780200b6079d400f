// Makes every symbol exactly PILOTS beats long. A short one is padded with zeros and a long one
// is cut; both are marked on their last beat, and the next symbol starts after `tlast`.
`timescale 1ns / 1ps
`default_nettype none

module dfx_framer #(
    parameter PILOTS = 8,  // in a symbol
    parameter WIDTH = 8  // of a beat
) (
    input wire clk,
    input wire rst,
    input wire [WIDTH-1:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    input wire room,  // for one more beat
    output reg [WIDTH-1:0] data,
    output reg valid,
    output reg last,
    output reg misframed
);
  localparam BITS = $clog2(PILOTS);
  localparam [BITS-1:0] LAST_PILOT = PILOTS[BITS-1:0] - 1'b1;

  reg [BITS-1:0] pilot;
  reg padding, dropping;

  assign s_axis_tready = room && !padding;
  wire beat = room && (padding || s_axis_tvalid);
  wire ended = padding || s_axis_tlast;
  wire full = pilot == LAST_PILOT;

  always @(posedge clk) begin
    valid <= 1'b0;
    if (rst) begin
      pilot <= 0;
      padding <= 1'b0;
      dropping <= 1'b0;
    end else if (beat) begin
      // The last beat that is kept waits in `data` until the symbol has ended.
      if (!dropping) data <= padding ? {WIDTH{1'b0}} : s_axis_tdata;
      valid <= ended || !full;
      last <= full;
      misframed <= full && (padding || dropping);
      padding <= ended && !full;
      dropping <= full && !ended;
      if (!full) pilot <= pilot + 1'b1;
      else if (ended) pilot <= 0;
    end
  end
endmodule

`default_nettype wire
