{% extends "export_tb.v" %}
{% block core %}
  // Every other set starts with a clear instead of a bus reset.
  wire by_clear = set % 2 == 1;
  wire aresetn = !rst || by_clear;
  reg [{{ address_bits - 1 }}:0] address = 0;
  reg [31:0] wdata = 0;
  reg [3:0] wstrb = 0;
  reg awvalid = 0;
  reg wvalid = 0;
  reg bready = 0;
  reg arvalid = 0;
  reg rready = 0;
  wire awready, wready, bvalid, arready, rvalid, irq;
  wire [1:0] bresp, rresp;
  wire [31:0] rdata;
  wire [{{ stream_bits - 1 }}:OUT_BITS] padding;

  {{ top }} core (
      .aclk(clk), .aresetn(aresetn), .irq(irq),
      .s_axis_tdata(s_word[DATA_BITS-1:0]), .s_axis_tlast(s_word[IN_BITS]),
{% if input.user_bits %}
      .s_axis_tuser(s_word[IN_BITS-1:DATA_BITS]),
{% endif %}
      .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
      .m_axis_tdata({padding, m_word[OUT_BITS-1:0]}), .m_axis_tlast(m_word[OUT_BITS]),
      .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
      .s_axi_awaddr(address), .s_axi_awprot(3'd0), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
      .s_axi_wdata(wdata), .s_axi_wstrb(wstrb), .s_axi_wvalid(wvalid), .s_axi_wready(wready),
      .s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(bready),
      .s_axi_araddr(address), .s_axi_arprot(3'd0), .s_axi_arvalid(arvalid), .s_axi_arready(arready),
      .s_axi_rdata(rdata), .s_axi_rresp(rresp), .s_axi_rvalid(rvalid), .s_axi_rready(rready)
  );
{% endblock %}

{% block software %}
  // This part plays the firmware: it sets the core up before each set, and inspects it afterwards.
{% for register in registers %}
  localparam {{ register.name | upper }} = 'h{{ "%02x" % register.offset }};
{% endfor %}
  localparam UNMAPPED = 'h{{ "%x" % (2 ** address_bits - 4) }};
  localparam [1:0] OKAY = 2'b00;
  localparam [1:0] SLVERR = 2'b10;
  localparam BUS_PATIENCE = 100;  // cycles
  localparam [31:0] DOPPLER_MASK = 'h{{ "%x" % doppler.max }};
  // The thresholds divide the valid results of the vectors into three.
{% for threshold in thresholds %}
  localparam [31:0] {{ threshold | upper }} = 32'd{{ bench_thresholds[loop.index0] }};
{% endfor %}

  // What the registers should hold, worked out from the result stream
  reg [OUT_BITS:0] latest;
  integer framing_errors;
  integer saturations;
  reg [1:0] above;  // {high, low}
  reg [3:0] events;  // {fell_high, rose_high, fell_low, rose_low}

{% for field in result.fields %}
  wire [31:0] latest_{{ field.name }} = {{ "{" ~ (32 - field.format.word) ~ "'d0, " if field.format.word < 32 else "{" }}latest[{{ field.lsb + field.format.word - 1 }}:{{ field.lsb }}]};
{% endfor %}

  always @(posedge clk)
    if (aresetn && m_valid && m_ready) begin : follow
      reg [1:0] now;
      if (padding !== 0) fail("the bits above a result are not zero");
      latest = m_word;
      @(negedge clk);  // by when its fields have followed
      if (latest_flags[{{ flags.index("framing") }}]) framing_errors = framing_errors + 1;
      if (latest_flags[{{ flags.index("saturated") }}]) saturations = saturations + 1;
      if ((latest_flags & 'h{{ "%x" % invalid_mask }}) == 0) begin  // valid
        now = {latest_doppler > HIGH, latest_doppler > LOW};
        events[0] = events[0] || (now[0] && !above[0]);
        events[1] = events[1] || (!now[0] && above[0]);
        events[2] = events[2] || (now[1] && !above[1]);
        events[3] = events[3] || (!now[1] && above[1]);
        above = now;
      end
    end

  // One read or write. The bus is driven at falling edges, and the response waits for a cycle.
  task transfer(input writing, input integer offset, input [31:0] data, input [1:0] response);
    reg address_taken, data_taken, answering, done;
    integer cycles;
    begin
      @(negedge clk);
      address = offset[{{ address_bits - 1 }}:0];
      wdata = data;
      awvalid = writing;
      wvalid = writing;
      arvalid = !writing;
      done = 0;
      for (cycles = 0; !done; cycles = cycles + 1) begin
        @(posedge clk);
        address_taken = writing ? awready : arready;
        data_taken = wready;
        answering = writing ? bvalid : rvalid;
        done = answering && (bready || rready);
        if (^{address_taken, data_taken, answering} === 1'bx || cycles == BUS_PATIENCE)
          fail("no answer on the bus");
        if (done && (writing ? bresp : rresp) !== response) begin
          $display("register %h: expected the response %b", address, response);
          fail("wrong response on the bus");
        end
        if (done && !writing && rdata !== data) begin
          $display("register %h: expected %h, got %h", address, data, rdata);
          fail("wrong register");
        end
        @(negedge clk);
        awvalid = awvalid && !address_taken;
        arvalid = arvalid && !address_taken;
        wvalid = wvalid && !data_taken;
        bready = writing && answering && !done;
        rready = !writing && answering && !done;
      end
    end
  endtask

  task write(input integer offset, input [31:0] data, input [3:0] bytes);
    begin
      wstrb = bytes;
      transfer(1, offset, data, OKAY);
    end
  endtask

  task check(input integer offset, input [31:0] data);
    transfer(0, offset, data, OKAY);
  endtask

  task prepare;
    begin
      if (by_clear) write(CLEAR, 1, 4'b1111);
      else above = 0;
      framing_errors = 0;
      saturations = 0;
      events = 0;
{% for register in registers if register.constant %}
      check({{ register.name | upper }}, 32'h{{ "%08x" % register.reset }});
{% endfor %}
      check(SYMBOLS, 0);
      check(DOPPLER, 0);
      transfer(0, UNMAPPED, 0, SLVERR);
      transfer(1, ID, 0, SLVERR);
      // The low threshold is inverted, and then put right in two partial writes.
      write(THRESHOLD_LOW, ~LOW, 4'b1111);
      write(THRESHOLD_LOW, LOW, 4'b0101);
      check(THRESHOLD_LOW, (LOW ^ 32'hff00ff00) & DOPPLER_MASK);
      write(THRESHOLD_LOW, LOW ^ 32'h00ff00ff, 4'b1010);
      check(THRESHOLD_LOW, LOW);
      write(THRESHOLD_HIGH, HIGH, 4'b1111);
      write(IRQ_ENABLE, 'b1111, 4'b1111);
      write(CONTROL, 'b11, 4'b1111);  // stream and enable
    end
  endtask

  task inspect;
    begin
{% for field in result.fields %}
      check({{ field.name | upper }}, latest_{{ field.name }});
{% endfor %}
      check(COUNT, symbols);
      check(SYMBOLS, symbols);
      check(FRAMING_ERRORS, framing_errors);
      check(SATURATIONS, saturations);
      check(ABOVE, {30'd0, above});
      check(EVENTS, {28'd0, events});
      if (irq !== (events != 0)) fail("irq does not follow the events");
      write(EVENTS, {28'd0, events}, 4'b1111);
      check(EVENTS, 0);
      if (irq !== 0) fail("irq stays high");
    end
  endtask

  reg prepared = 0;
  reg inspected = 0;

  initial $display("Comparing the registers and irq with the same results");

  always begin
    wait (!rst);
    @(posedge clk);  // AXI4-Lite too wants no request at the first edge after a reset
    prepare;
    prepared = 1;
    wait (rst || (!rehearsing && checked == symbols));
    if (!rst) begin
      repeat (2) @(negedge clk);
      inspect;
      inspected = 1;
    end
    wait (rst);
    prepared = 0;
    inspected = 0;
  end

{% endblock %}
{% block may_drive %}else if (prepared){% endblock %}
{% block may_finish %} && inspected{% endblock %}
