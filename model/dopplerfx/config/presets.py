"""The configurations that have a name."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "small": {
        "fft_size": 64, "cp_length": 8, "sample_rate": 625e3, "pilots": 8, "max_rank": 2,
        "alpha": 0.98, "lanes": 2, "window": 64,
    },
    "odd": {
        "fft_size": 128, "cp_length": 16, "sample_rate": 1.25e6, "pilots": 13, "max_rank": 3,
        "alpha": 0.97, "beta": 3, "loading_shift": 10, "warmup": 20, "rounding": "half_up",
        "lanes": 3, "window": 64,
        "formats": {
            "rx": "fxp-s12/11", "pilot": "fxp-s10/8", "h": "fxp-s13/12", "z": "fxp-s16/13",
            "c": "fxp-s17/15", "alpha": "fxp-u14/14", "coef": "fxp-s16/15", "a": "fxp-s15/14",
            "work": "fxp-s17/16", "proj": "fxp-s15/13", "rsqrt": "fxp-u16/16", "q": "fxp-s16/14",
            "diag": "fxp-u30/26", "log": "fxp-u15/9", "mean": "fxp-s31/26",
            "corr": "fxp-u18/18", "eta": "fxp-u21/20", "doppler": "fxp-u15/16",
            "fft": "fxp-s15/14", "twiddle": "fxp-s13/11", "power": "fxp-u33/30",
            "pool": "fxp-u11/11",
        },
        "tables": {"rsqrt_index_bits": 6, "log_index_bits": 3, "j0_index_bits": 3},
    },
    # 5 MHz, with the cell-specific reference signal of one antenna port
    "lte": {
        "fft_size": 512, "cp_length": 36, "tone_spacing": 15e3, "pilots": 50, "pilot_spacing": 6,
        "pilot_period": 0.5e-3 / 7, "pattern": "0,4/7", "lags": (3, 7, 14, 28, 56, 112),
    },
    # 24 resource blocks at 30 kHz, with one demodulation reference symbol in a slot
    "nr_dmrs": {
        "method": "spectral", "guard": True, "fft_size": 512, "cp_length": 36, "tone_spacing": 30e3,
        "pilots": 72, "pilot_spacing": 4, "pilot_period": 0.5e-3,
    },
    # The same, with the tracking reference signal every 20 ms
    "nr_trs": {
        "fft_size": 512, "cp_length": 36, "tone_spacing": 30e3, "pilots": 72, "pilot_spacing": 4,
        "pilot_period": 0.5e-3 / 14, "pattern": "4,8,18,22/560",
        "lags": (4, 14, 560, 1120, 2240, 4480),
    },
}  # fmt: skip
