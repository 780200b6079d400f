// The C model of {{ name }}, for a SystemVerilog bench. It takes the words that the core takes.
`timescale 1ns / 1ps

package {{ name }}_dpi;
  localparam int INPUT_BITS = {{ input.data_bits }};
  localparam int RESULT_BITS = {{ result.width }};

  // A model after a reset, or null if there is no memory. Each core needs one of its own.
  import "DPI-C" function chandle {{ name }}_dpi_new();
  import "DPI-C" function void {{ name }}_dpi_free(input chandle model);

  // Like the core's reset, it also drops a symbol that has begun.
  import "DPI-C" function void {{ name }}_dpi_reset(input chandle model);

  // Call it for each transfer on s_axis. Only a core with lags reads tuser. It returns 1 at the end
  // of a symbol, and `result` is then the word that m_axis_tdata must have for that symbol.
  import "DPI-C" function bit {{ name }}_dpi_take(
      input chandle model,
      input bit [INPUT_BITS-1:0] tdata,
      input int unsigned tuser,
      input bit tlast,
      output bit [RESULT_BITS-1:0] result
  );
endpackage
