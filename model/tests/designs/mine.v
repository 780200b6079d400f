// A user's own eta block for the `small` preset, written for simulation alone.
module mine (
    input wire clk,
    input wire rst,
    input wire [138:0] s_axis_tdata,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [61:0] m_axis_tdata,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  localparam NO_SIGNAL = 7, ETA_RANGE = 8, HELD = 10;  // bits of the report

  function [61:0] answer(input [138:0] word);
    reg [34:0] report;
    reg [111:0] num, den, root, trial;
    reg [26:0] eta;
    integer i;
    begin
      report = word[138:104];
      num = word[51:0];
      den = word[103:52];
      root = 0;
      for (i = 26; i >= 0; i = i - 1) begin
        trial = root | (112'd1 << i);
        if (trial * trial * den <= (num << 54)) root = trial;
      end
      eta = root[27:1] + (root[0] && (root[1] || root * root * den != (num << 54)));
      if (num >= den) eta = 1 << 26;
      if (report[NO_SIGNAL] || report[HELD]) eta = 0;
      else if (eta[25:0] == 0) report[ETA_RANGE] = 1;
      answer = {report, eta};
    end
  endfunction

  reg full;
  reg [61:0] kept;
  assign s_axis_tready = !full;
  assign m_axis_tdata = kept;
  assign m_axis_tlast = 1;
  assign m_axis_tvalid = full;

  always @(posedge clk)
    if (rst) full <= 0;
    else if (full) full <= !m_axis_tready;
    else if (s_axis_tvalid) begin
      full <= 1;
      kept <= answer(s_axis_tdata[138:0]);
    end
endmodule
