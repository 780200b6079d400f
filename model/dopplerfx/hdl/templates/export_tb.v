// Self-checking bench for {{ top }}. Run it from the folder that holds `vectors`.
// It ends with a line that starts with PASS or FAIL. Only PASS means that every word matched.
`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_tb;
  parameter QUIET = {{ quiet }};  // cycles in which any further result would have come out
  parameter RESET_CYCLES = 1;  // the length of each reset
  parameter LONG_SETS = 1;  // 0 leaves out the last {{ long_sets | length }} sets, which take the longest

  localparam DATA_BITS = {{ input.data_bits }};
  localparam IN_BITS = {{ input.width }};  // with any tuser
  localparam OUT_BITS = {{ result.width }};
  localparam ALL_SETS = {{ sets | length }};
  localparam SETS = (LONG_SETS != 0) ? ALL_SETS : {{ sets | length - long_sets | length }};
  localparam PATIENCE = 20 * QUIET;  // cycles without a result, after which the core has hung
  localparam WORDS_BEFORE_RESET = {{ words_before_reset }};  // of the first set; they end in mid-symbol
  // The output stalls this many results before the end of a set, which is more than the core holds,
  localparam STALL_BEFORE_END = 12;
  localparam STALL_PERIOD = 64;  // and at this spacing before that.

  reg clk = 0;
  reg rst = 1;
  reg [IN_BITS:0] s_word = 0;  // {tlast, {{ "tuser, " if input.user_bits }}tdata}
  reg s_valid = 0;
  wire s_ready;
  wire [OUT_BITS:0] m_word;  // {tlast, tdata}
  wire m_valid;
  reg m_ready = 0;

  always #5 clk = !clk;

  // The whole run
  reg [15:0] lfsr = 1;
  reg stopped = 0;
  reg rehearsing = 1;  // on the first set's first words, which end with a reset
  reg rehearsed;  // the core has taken them all
  integer set = 0;
  integer total = 0;  // results of the finished sets
  integer reset_cycles = 0;  // of the present reset, so far

  // The present set
  reg [8*80-1:0] set_name;
  integer symbols;
  integer inputs;  // file
  integer results;  // file
  integer offered;  // input words
  integer checked;  // results
  integer input_idle;  // cycles since an input word was taken
  integer output_idle;  // cycles since a result was taken or a stall ended
  reg stalling;
  reg held;  // a result was left waiting at the last edge
  reg [OUT_BITS:0] held_word;

{% block core %}
  {{ name }} core (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_word[DATA_BITS-1:0]), .s_axis_tlast(s_word[IN_BITS]),
{% if input.user_bits %}
      .s_axis_tuser(s_word[IN_BITS-1:DATA_BITS]),
{% endif %}
      .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
      .m_axis_tdata(m_word[OUT_BITS-1:0]), .m_axis_tlast(m_word[OUT_BITS]),
      .m_axis_tvalid(m_valid), .m_axis_tready(m_ready)
  );
{% endblock %}

  task stop;
    begin
      stopped = 1;
      $finish;
    end
  endtask

  task fail(input [8*60-1:0] why);
    if (!stopped) begin
      $display("FAIL: at %0d ns, set %0s, symbol %0d: %0s", $time, set_name, checked, why);
`ifdef __ICARUS__
      $fatal(1);  // Verilog-2005 itself has no way to set the exit status
`endif
      stop;
    end
  endtask

  task open_set;
    begin
      case (set)
{% for set, symbols in sets.items() %}
        {{ loop.index0 }}: begin
          set_name = "{{ set }}";
          symbols = {{ symbols }};
          inputs = $fopen("vectors/{{ set }}/input.hex", "r");
          results = $fopen("vectors/{{ set }}/result.hex", "r");
        end
{% endfor %}
        default: ;
      endcase
      offered = 0;
      checked = 0;
      input_idle = 0;
      output_idle = 0;
      stalling = !rehearsing && symbols <= STALL_BEFORE_END;
      held = 0;
      if (inputs == 0 || results == 0) fail("cannot open the vectors");
    end
  endtask

  // AXI4-Stream wants tvalid low throughout a reset and at the first edge after it.
  task start_reset;
    begin
      $fclose(inputs);
      $fclose(results);
      reset_cycles = 0;
      rst <= 1;
      s_valid <= 0;
      m_ready <= 0;
    end
  endtask

  task drive_input;
    reg [IN_BITS:0] word;
    reg wanted;
    integer found;
    begin
      input_idle = (s_valid && s_ready) ? 0 : input_idle + 1;
      if (!s_valid || s_ready) begin
        // The input pauses a quarter of the time.
        wanted = (lfsr[0] || lfsr[5]) && !(rehearsing && offered == WORDS_BEFORE_RESET);
        found = 0;
        if (wanted) found = $fscanf(inputs, "%h", word);
        s_valid <= found == 1;
        if (found == 1) begin
          if (^word === 1'bx) fail("input.hex is damaged");
          s_word <= word;
          offered = offered + 1;
        end
      end
    end
  endtask

  task check_result;
    reg [OUT_BITS:0] expected;
    integer found;
    begin
      found = $fscanf(results, "%h", expected);
      if (checked == symbols) fail("one result too many");
      else if (found != 1 || ^expected === 1'bx) fail("result.hex is damaged");
      else if (m_word !== expected) begin
        $display("result stream, {tlast, tdata}: expected %h, got %h", expected, m_word);
{% for field in result.fields %}
{% set bits = "[%d:%d]" % (field.lsb + field.format.word - 1, field.lsb) %}
        if (m_word{{ bits }} !== expected{{ bits }})
          $display("  {{ field.name }}: expected %h, got %h", expected{{ bits }}, m_word{{ bits }});
{% endfor %}
        fail("wrong result");
      end
      checked = checked + 1;
    end
  endtask

  task watch_output;
    begin
      output_idle = stalling ? 0 : output_idle + 1;
      if (held && (!m_valid || m_word !== held_word)) fail("a result changed before it was taken");
      held = m_valid && !m_ready;
      held_word = m_word;
      if (m_valid && m_ready) begin
        check_result;
        output_idle = 0;
        if (!rehearsing && (symbols - checked) % STALL_PERIOD == STALL_BEFORE_END) begin
          stalling = 1;
          input_idle = 0;
        end
      end
      // A stall has backed up through the whole core once the input has stopped.
      if (input_idle >= QUIET) stalling = 0;
      // Otherwise the output pauses a quarter of the time.
      m_ready <= !stalling && (lfsr[9] || lfsr[14]);
    end
  endtask

  task finish_set;
    reg [OUT_BITS:0] extra;
    integer found;
    begin
      found = $fscanf(results, "%h", extra);
      if (found == 1) fail("result.hex is damaged: it has too many words");
      if (!stopped) $display("set %0s: %0d results match", set_name, checked);
      total = total + checked;
      set = set + 1;
      if (set == SETS && !stopped) begin
        if (SETS == ALL_SETS) $display("PASS: %0d results in %0d sets", total, SETS);
        else begin
{% for set in long_sets %}
          $display("set {{ set }}: left out");
{% endfor %}
          $display("`make SIM=verilator` runs every set, and so does `make LONG=1` in Icarus.");
          $display("PASS: %0d results in %0d sets, but a sign-off needs the %0d long sets too",
                   total, SETS, ALL_SETS - SETS);
        end
        stop;
      end
      start_reset;
    end
  endtask

  initial $display("Comparing the result stream of {{ top }} with result.hex, and no other stream");

{% block software %}{% endblock %}
  always @(posedge clk)
    if (stopped);
    else if (rst) begin
      // The core's outputs, tready among them, mean nothing here.
      reset_cycles = reset_cycles + 1;
      if (reset_cycles >= RESET_CYCLES) begin
        open_set;
        rst <= 0;
      end
    end else if (^{s_ready, m_valid} === 1'bx) fail("tready or tvalid is unknown");
    {%+ block may_drive %}else{% endblock %} begin
      lfsr <= {lfsr[14:0], lfsr[15] ^ lfsr[13] ^ lfsr[12] ^ lfsr[10]};
      rehearsed = rehearsing && offered == WORDS_BEFORE_RESET && !s_valid;
      drive_input;
      watch_output;
      if (rehearsed) begin
        // The reset comes with a result waiting, if one is on its way.
        m_ready <= 0;
        if (held || input_idle >= QUIET) begin
          rehearsing = 0;
          start_reset;
        end
      end else if (checked == symbols && output_idle >= QUIET{% block may_finish %}{% endblock %}) finish_set;
      else if (output_idle >= PATIENCE) fail("no result");
    end
endmodule

`default_nettype wire
