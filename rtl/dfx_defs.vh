// Codes and latencies that the modules share. The tests hold the codes equal to the model's.
`ifndef DFX_DEFS_VH
`define DFX_DEFS_VH

`define DFX_MAX(a, b) ((a) > (b) ? (a) : (b))
`define DFX_WHOLE_BYTES(bits) ((((bits) + 7) / 8) * 8)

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

// A list of lags is one vector, with the first lag lowest. DFX_LAG_AT gives one as 32 bits.
`define DFX_LAGS_BITS(count) (`DFX_LAG_BITS * `DFX_MAX(count, 1))
`define DFX_LAG_AT(lags, index) \
    {{(32 - `DFX_LAG_BITS) {1'b0}}, lags[(index)*`DFX_LAG_BITS+:`DFX_LAG_BITS]}

// A TIMED core takes each symbol's number; docs/blocks/timed.md has the reasons.
`define DFX_TIME_BITS 32
`define DFX_ROWS_BACK 32
`define DFX_TIMED_LAG_BITS 16
`define DFX_LEAST_PAIRS 32
`define DFX_STALE_ROWS 64
`define DFX_STEP_FRAC 24
`define DFX_RECIPROCAL_FRAC 28
`define DFX_IF_TIMED(timed, bits) (((timed) != 0) ? (bits) : 0)

// Values of ROUNDING
`define DFX_HALF_EVEN 0
`define DFX_HALF_UP 1
`define DFX_HALF_AWAY 2
`define DFX_FLOOR 3
`define DFX_TO_ZERO 4

`define DFX_TABLE_GUARD_BITS 3

// Latencies. Each is the latency of the units inside, plus the registers that its comment names.
// After adding a register to a unit, raise its number here: every wait in the RTL follows, and so
// do the package's cycle formulas, which read these lines. Each must stay a plain sum.
//
// dfx_round: the shifted word, y
`define DFX_ROUND_LATENCY 2
// dfx_requantize: y
`define DFX_REQUANTIZE_LATENCY (`DFX_ROUND_LATENCY + 1)
// dfx_table: octave, index, row, slope, rise, exact, y
`define DFX_TABLE_LATENCY (`DFX_ROUND_LATENCY + 7)
// dfx_multiply and dfx_divide: a cycle to load, and one for each bit
`define DFX_MULTIPLY_LATENCY(bits) ((bits) + 1)
`define DFX_DIVIDE_LATENCY(bits) ((bits) + 1)
// dfx_square, from `start`: value
`define DFX_SQUARE_LATENCY(bits) (`DFX_ROUND_LATENCY + `DFX_MULTIPLY_LATENCY(bits) + 1)
// dfx_square, from `any_bits` to the earliest `start`: excess, shift
`define DFX_SQUARE_SETUP_LATENCY 2
// dfx_ls, from the framer to the FIFO: products, sums
`define DFX_LS_LATENCY (`DFX_REQUANTIZE_LATENCY + 2)
// dfx_lane, from the sequencer's issue to a sum: addresses, RAM, factors, products, terms, acc
`define DFX_LANE_LATENCY 6
// dfx_weights, from an inner product to its reach: total, alpha_c, weight, length, reach
`define DFX_WEIGH_LATENCY (`DFX_REQUANTIZE_LATENCY + 5)
// dfx_weights, from the sequencer's issue to a coefficient: RAM, gap, shift, coef
`define DFX_ALIGN_LATENCY (`DFX_ROUND_LATENCY + 4)
// dfx_gram_schmidt, from an inner product to `diag_valid`: total, diag, the tracker's flag of
// saturation, and a cycle to spare
`define DFX_DIAG_LATENCY (`DFX_ROUND_LATENCY + 4)
// dfx_means, from a sum's last term to the new mean: factors, product, twice, error, new_mean
`define DFX_MEANS_LATENCY (`DFX_REQUANTIZE_LATENCY + `DFX_ROUND_LATENCY + 5)
// dfx_refined, from the read of a mean: RAM, mean_2, term_3, term_4, sum, size, any_bits
`define DFX_POOL_LATENCY 7
// dfx_noise, from `start` to `noise`: outside, residual
`define DFX_NOISE_LATENCY(bits) (`DFX_DIVIDE_LATENCY(bits) + 2)
// dfx_inverse_j0: u, doppler; and with SCALE_BY_LAG also over_lag, exact
`define DFX_J0_LATENCY (`DFX_TABLE_LATENCY + 2)
`define DFX_J0_SCALE_LATENCY (`DFX_REQUANTIZE_LATENCY + 2)
// dfx_inverse_j0 with TIMED: a cycle to load, and one for each bit of the reciprocal
`define DFX_J0_DIVIDE_LATENCY (`DFX_RECIPROCAL_FRAC + `DFX_REQUANTIZE_LATENCY + 2)
// dfx_pairs, for a symbol's last beat: PASS, STEP, and WALK for each row
`define DFX_PAIRS_LATENCY (`DFX_ROWS_BACK + 2)
// dfx_lag_step: a cycle to load, one for each digit, and stop
`define DFX_STEP_LATENCY (`DFX_STEP_FRAC + 2)
// dfx_decibels: the multiplication by a constant of DFX_DB_BITS bits
`define DFX_DB_BITS 14
`define DFX_DECIBELS_LATENCY (`DFX_MULTIPLY_LATENCY(`DFX_DB_BITS) + `DFX_REQUANTIZE_LATENCY)
// dfx_decimate: RAM, sum
`define DFX_DECIMATE_LATENCY (`DFX_ROUND_LATENCY + 2)
// dfx_butterfly: factors, products, terms, the wait for a partner, sums
`define DFX_BUTTERFLY_LATENCY (`DFX_ROUND_LATENCY + 5)
// dfx_spectrum, from the issue of a word to its write: address, RAM, the word to write
`define DFX_SPECTRUM_PASS_LATENCY (`DFX_BUTTERFLY_LATENCY + 3)
// dfx_pool, from `scan` to the first point: address, RAM, output
`define DFX_SCAN_LATENCY 3
// dfx_anchor: occupied, sums, beyond, top
`define DFX_ANCHOR_LATENCY 4
// dfx_root: a cycle to load, and one for each bit of the root
`define DFX_ROOT_LATENCY(bits) ((bits) + 1)
// dfx_skirt, from `inner`: whole_run, run, foot, place
`define DFX_PLACE_LATENCY 4
// dfx_average: step, span, sample, error, jump, gain_shift, mean
`define DFX_AVERAGE_LATENCY (`DFX_ROUND_LATENCY + `DFX_REQUANTIZE_LATENCY + 7)
// dfx_bridge: RAM, distance, product, row
`define DFX_BRIDGE_LATENCY (`DFX_ROUND_LATENCY + 4)
// dfx_spike, from a pilot to the level: change, size, level
`define DFX_LEVEL_LATENCY 3
// dfx_spike, from `judge`: levels, sides, excess, rise, found
`define DFX_SPIKE_LATENCY 5
// dfx_jumps: the sums of two rows, and those of four
`define DFX_JUMPS_LATENCY (`DFX_LEVEL_LATENCY + `DFX_SPIKE_LATENCY + 2)
// dfx_envelope, from a pilot to its power: squares, sum
`define DFX_POWER_LATENCY (`DFX_REQUANTIZE_LATENCY + 2)
// dfx_envelope, from a pilot to the sums over the row: difference, size, change
`define DFX_TOTALS_LATENCY (`DFX_POWER_LATENCY + 2)
// dfx_watch, from the root: move, pace, stepped, error, leak, mean_pace
`define DFX_WATCH_LATENCY 6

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
`define DFX_WINDOW 4'd13

// The k of PROBE: two energies, and then a mode for each lag
`define DFX_POWER_PROBE 0
`define DFX_CHANGE_PROBE 1
`define DFX_ENERGY_PROBES 2

// Where a lane takes an operand from. Only x can be Q or A, and only y can be the scalar.
`define DFX_SCALAR 2'd0
`define DFX_Q 2'd0
`define DFX_A 2'd1
`define DFX_H 2'd2
`define DFX_WORK 2'd3

// The means that `refined` keeps for each mode and lag. Lag index 0 stands for lag 0.
`define DFX_RE 2'd0
`define DFX_IM 2'd1
`define DFX_ENERGY 2'd2
`define DFX_LAG_INDEX_BITS 3

// The rules of `spectral`; docs/blocks/edges.md has the reasons. A _SHIFT is a ratio of 2**shift.
`define DFX_MIN_LENGTH 64
`define DFX_REFERENCE_SHIFT 3
`define DFX_LEAST_NOISE_SHIFT 14
`define DFX_KNEE_SHIFT 2
`define DFX_MOST_HALVINGS 3
`define DFX_LOUD_SHIFT 2
`define DFX_MATERIAL_SHIFT 6
`define DFX_OCCUPIED_SHIFT 2
`define DFX_SIDE_LOBE_SHIFT 8
`define DFX_TRIM_SHIFT 8
`define DFX_SPUR_SHIFT 6
`define DFX_DEEP_SHIFT 6
`define DFX_CLEAR_SHIFT 3
`define DFX_SHALLOW_SHIFT 4
`define DFX_LEAST_CLEAR_SHIFT 1
`define DFX_HIGH_SHIFT 2
`define DFX_TAPER_PHASE_BITS 20
`define DFX_PLACE_FRAC 8
`define DFX_PLACE_BITS(window) ($clog2(window) + 2 + `DFX_PLACE_FRAC)

// The rules of its guard; docs/blocks/guard.md has the reasons.
`define DFX_GUARDED_MIN_LENGTH 80
`define DFX_GROWING_NOISE_SHIFT 12
`define DFX_COLOURING_GAP 2
`define DFX_CLUSTER_SHIFT 7
`define DFX_TRUST_SHIFT 4
`define DFX_LINE_SHIFT 2
`define DFX_LONGEST_GAP 3
`define DFX_RAIL_SHIFT 6
`define DFX_SETTLED 16
`define DFX_RISE_MEAN_SHIFT 6
`define DFX_SHARE_FRAC 16
// The guard's notes to dfx_edges are in flags that nothing between them uses. DFX_HELD_BACK stands
// beside DFX_SILENCE where the guard made a symbol unusable. A usable one has the longest gap.
`define DFX_HELD_BACK `DFX_ETA_RANGE
`define DFX_GAP_LSB `DFX_NO_SIGNAL
`define DFX_GAP_BITS 2

// The rules of `envelope`; docs/blocks/envelope.md has the reasons.
`define DFX_LEAST_POWER_SHIFT 3
`define DFX_FIRST_CREDIT 8
`define DFX_MOST_CREDIT 63
`define DFX_PENALTY 2
`define DFX_LEAST_MOVE_SHIFT 2
`define DFX_PACE_MEAN_SHIFT 6

// Widths on the streams
`define DFX_INPUT_BITS(rx_word, pilot_word, timed) \
    (2 * (`DFX_WHOLE_BYTES(rx_word) + `DFX_WHOLE_BYTES(pilot_word)) \
     + `DFX_IF_TIMED(timed, `DFX_TIME_BITS))
`define DFX_LS_BITS(h_word, timed) \
    (2 * (h_word) + `DFX_FLAG_BITS + `DFX_IF_TIMED(timed, `DFX_TIME_BITS))
`define DFX_COLUMN_BITS 4
`define DFX_ROUND_BITS(window) (`DFX_COLUMN_BITS + $clog2(window) + 1)
`define DFX_ENERGY_BITS(pilots, h_word) (2 * (h_word) + $clog2(pilots) + 2)
`define DFX_PAPER_MODES_BITS(diag_word) (2 * (diag_word))
`define DFX_REFINED_MODES_BITS(pilots, h_word, z_word, timed_lags) \
    (2 * (z_word) + 2 * `DFX_ENERGY_BITS(pilots, h_word) + 1 + (timed_lags))
`define DFX_SQUARE_BITS(corr_word) (2 * (corr_word) + 4)

`endif
