"""What each signal and table size is, in a few words. docs/formats.md says more."""

_TABLES = {"rsqrt": "the reciprocal root", "log": "the logarithm", "j0": "the inverse of J0"}

SIGNAL_MEANINGS: dict[str, str] = {
    "rx": "Received pilot",
    "pilot": "Known pilot",
    "h": "LS estimate of the channel",
    "z": "LS estimates projected on one column of Q",
    "c": "Turn from the old basis to the new",
    "alpha": "Forgetting factor",
    "coef": "Weights that make one column of A",
    "a": "Mantissa of the tracker's matrix A",
    "exponent": "Exponent of each column of A",
    "work": "A column during Gram-Schmidt",
    "proj": "R above its diagonal",
    "rsqrt": "Mantissa of 1 over a column's norm",
    "q": "The tracked basis Q",
    "diag": "Diagonal of R: the power of each mode",
    "log": "Logarithm, for the rank and the SNR",
    "mean": "Running means of the correlations",
    "corr": "Correlation and energy, before they are squared",
    "eta": "Normalised correlation",
    "doppler": "Result, in cycles a symbol",
    "fft": "A mode inside the Fourier transform",
    "twiddle": "Twiddle factors and taper of the transform",
    "power": "Power spectrum of one mode",
    "pool": "The pooled spectrum, which has integer bits besides",
    **{f"{name}_index_bits": f"Segments of the table of {of}" for name, of in _TABLES.items()},
    **{f"{name}_step_bits": f"Steps in a segment of {of}" for name, of in _TABLES.items()},
}
# A study takes a table as one source of error.
SOURCE_MEANINGS = SIGNAL_MEANINGS | {f"{x} table": f"Table of {of}" for x, of in _TABLES.items()}
