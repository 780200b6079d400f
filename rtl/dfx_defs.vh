// Codes that the modules share. The tests hold them equal to the model's.
`ifndef DFX_DEFS_VH
`define DFX_DEFS_VH

`define DFX_MAX(a, b) ((a) > (b) ? (a) : (b))
`define DFX_WHOLE_BYTES(bits) (((bits) + 7) / 8 * 8)

// Bits of the flags field
`define DFX_WARMUP 0
`define DFX_SILENCE 1
`define DFX_FRAMING 2
`define DFX_NO_SIGNAL 3
`define DFX_ETA_RANGE 4
`define DFX_SATURATED 5
`define DFX_HELD 6
`define DFX_FLAG_BITS 7
`define DFX_FLAG(index, condition) ({{(`DFX_FLAG_BITS - 1) {1'b0}}, condition} << (index))

// The report that travels with eta: {snr, lag, flags, rank}
`define DFX_RANK_BITS 4
`define DFX_LAG_BITS 8
`define DFX_SNR_BITS 16
`define DFX_SNR_FRAC 8
`define DFX_REPORT_BITS (`DFX_RANK_BITS + `DFX_FLAG_BITS + `DFX_LAG_BITS + `DFX_SNR_BITS)
`define DFX_RESULT_BITS 104

// Values of ROUNDING
`define DFX_HALF_EVEN 0
`define DFX_HALF_UP 1
`define DFX_HALF_AWAY 2
`define DFX_FLOOR 3
`define DFX_TO_ZERO 4

`define DFX_TABLE_GUARD_BITS 3
`define DFX_TABLE_LATENCY 9

// Phases of the tracker; dfx_sequencer says what each does
`define DFX_CLEAR 4'd0
`define DFX_IDLE 4'd1
`define DFX_PROBE 4'd2
`define DFX_TURN 4'd3
`define DFX_WEIGH 4'd4
`define DFX_ALIGN 4'd5
`define DFX_COMBINE 4'd6
`define DFX_STORE 4'd7
`define DFX_NORM 4'd8
`define DFX_SCALE 4'd9
`define DFX_PROJECT 4'd10
`define DFX_DEFLATE 4'd11
`define DFX_CHANGE 4'd12

// Where a lane takes an operand from
`define DFX_SCALAR 2'd0
`define DFX_Q 2'd0
`define DFX_A 2'd1
`define DFX_H 2'd2
`define DFX_WORK 2'd3

// `refined` projects H(n) and H(n - 1), H(n - 2), H(n - 4) ... after two energies
`define DFX_LAGS 6
`define DFX_ENERGY_PROBES 2
`define DFX_ENERGY_BITS(pilots, h_word) (2 * (h_word) + $clog2(pilots) + 2)
`define DFX_MODES_BITS(refined, pilots, h_word, z_word, diag_word) \
    ((refined) != 0 ? 2 * (z_word) + 2 * `DFX_ENERGY_BITS(pilots, h_word) + 1 : 2 * (diag_word))
`define DFX_SQUARE_BITS(corr_word) (2 * (corr_word) + 4)

`endif
