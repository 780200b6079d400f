{% set rx, pilot = config.formats.rx, config.formats.pilot %}
// Drives {{ name }} with a random channel, with faults and with stalls, and scores each result
// against the C model as it comes. The last line starts with PASS or FAIL.
`timescale 1ns / 1ps

module {{ name }}_dpi_tb;
  import {{ name }}_dpi::*;

  parameter int SYMBOLS = {{ first_valid_symbol + 100 * group }};
  parameter int QUIET = {{ quiet }};  // cycles without a result, after which it gives up

  localparam int PILOTS = {{ config.pilots }};
  localparam int RAYS = 8;
  localparam int FAULTY_SYMBOLS = 20;  // the last ones may be silent, short, long or any words
  localparam real TURN = 6.283185307179586;
  localparam real FASTEST = 0.05 / {{ group }};  // cycles a symbol
  localparam real LEVEL = {{ "%.4f" % nominal_rms }};  // the core's nominal one

  logic clk = 0, rst = 1;
  logic [INPUT_BITS-1:0] s_axis_tdata;
  logic [31:0] s_axis_tuser;
  logic s_axis_tlast, s_axis_tvalid = 0, m_axis_tready = 0;
  wire [RESULT_BITS-1:0] m_axis_tdata;
  wire s_axis_tready, m_axis_tlast, m_axis_tvalid;

  {{ name }} core (.*);

  always #5 clk = !clk;

  // The stimulus: {tlast, tuser, tdata} for each transfer
  bit [INPUT_BITS+32:0] words[$];

  function automatic real uniform(input real low, input real high);
    return low + (high - low) * $urandom / 2.0 ** 32;
  endfunction

  // A pilot that was sent as 1 + 0j
  function automatic bit [INPUT_BITS-1:0] pilot_word(input real re, input real im);
    pilot_word = 0;
    pilot_word[{{ input.fields[0].lsb }}+:{{ rx.word }}] = {{ rx.word }}'(longint'(re * 2.0 ** {{ rx.frac }}));
    pilot_word[{{ input.fields[1].lsb }}+:{{ rx.word }}] = {{ rx.word }}'(longint'(im * 2.0 ** {{ rx.frac }}));
    pilot_word[{{ input.fields[2].lsb + pilot.frac }}] = 1;
  endfunction

  initial begin
    real rate[RAYS], delay[RAYS], phase[RAYS];
    foreach (rate[ray]) begin
      rate[ray] = FASTEST * $cos(uniform(0, TURN));
      delay[ray] = real'(ray % {{ [config.max_rank // 2, 1] | max }}) / PILOTS;
      phase[ray] = uniform(0, 1);
    end
    for (int symbol = 0; symbol < SYMBOLS; symbol++) begin
      automatic int fault = (symbol < SYMBOLS - FAULTY_SYMBOLS) ? 0 : $urandom_range(7);
      automatic int count = (fault == 1) ? $urandom_range(1, 2 * PILOTS) : PILOTS;
      for (int p = 0; p < count; p++) begin
        automatic real re = uniform(-0.2, 0.2), im = uniform(-0.2, 0.2);
        automatic bit [INPUT_BITS-1:0] tdata;
        foreach (rate[ray]) begin
          re += $cos(TURN * (rate[ray] * symbol + delay[ray] * p + phase[ray]));
          im += $sin(TURN * (rate[ray] * symbol + delay[ray] * p + phase[ray]));
        end
        tdata = pilot_word(re * LEVEL / $sqrt(RAYS), im * LEVEL / $sqrt(RAYS));
        if (fault == 2) tdata = 0;
        if (fault == 3) tdata = INPUT_BITS'({$urandom, $urandom, $urandom, $urandom});
        words.push_back({p == count - 1, 32'(symbol * {{ time_step }}), tdata});
      end
    end
  end

  // Both streams pause at random.
  always @(posedge clk) begin
    rst <= 0;
    m_axis_tready <= $urandom_range(3) != 0;
    if (!rst && (!s_axis_tvalid || s_axis_tready)) begin
      s_axis_tvalid <= 0;
      if ((words.size() != 0) && ($urandom_range(3) != 0)) begin
        automatic bit [INPUT_BITS+32:0] word = words.pop_front();
        {s_axis_tlast, s_axis_tuser, s_axis_tdata} <= word;
        s_axis_tvalid <= 1;
      end
    end
  end

  // The scoreboard, which is the part to copy into a bench of your own
  chandle model = {{ name }}_dpi_new();
  bit [RESULT_BITS-1:0] expected[$];
  int results = 0, valid_results = 0, waited = 0;

  task automatic fail(input string cause);
    $display("FAIL: %s, at result %0d", cause, results);
    $fatal(1);
  endtask

  always @(posedge clk)
    if (!rst) begin
      automatic bit [RESULT_BITS-1:0] word;
      if (s_axis_tvalid && s_axis_tready) begin
        if ({{ name }}_dpi_take(model, s_axis_tdata, s_axis_tuser, s_axis_tlast, word))
          expected.push_back(word);
      end

      waited++;
      if (m_axis_tvalid && m_axis_tready) begin
        if (expected.size() == 0) fail("the core gave a result before its symbol had ended");
        word = expected.pop_front();
        if ({m_axis_tlast, m_axis_tdata} !== {1'b1, word})
          fail($sformatf("the core gave %h, and the C model %h", m_axis_tdata, word));
        if ((word[79:72] & 8'h5f) == 0) valid_results++;
        results++;
        waited = 0;
      end

      if (waited > QUIET) begin
        if (results < SYMBOLS) fail("the core has stopped");
        $display("PASS: %0d results, of which %0d are valid", results, valid_results);
        {{ name }}_dpi_free(model);
        $finish;
      end
    end
endmodule
