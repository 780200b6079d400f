"""Slips that a rewrite of `spectral` could have, each as a change to the text of the model."""

from pathlib import Path

# What is wrong; a piece of the source that occurs once; and what takes its place
SLIPS = {
    "the ring wraps a place early": ("(head - lag) & wrap", "(head - lag) % wrap"),
    "the taper starts without its half step": ("((step >> 1) + lag * step)", "(lag * step)"),
    "only the real part sets the transform's scale": (
        "magnitude(re[lag]) | magnitude(im[lag])", "magnitude(re[lag])",
    ),
    "MDL's snapshots have no cap": ("time_constant=config.memory", "time_constant=1 << 16"),
    "the excess keeps half of the noise": ("level - noise - (noise >> 1)", "level - noise"),
    "the least noise is twice as high": ("LEAST_NOISE_SHIFT = 14", "LEAST_NOISE_SHIFT = 13"),
    "the reference is the later noise": ("max(totals.reference_noise, noise)", "noise"),
    "the signal loses the floored noise": ("+= level - measured", "+= level - noise"),
    "a tie needs no more halving": ("(halvings + 1) > bound", "(halvings + 1) >= bound"),
    "the floor is rounded to nearest": (
        "reference_sum(pool.pooled) //", "(reference_sum(pool.pooled) + (points >> 3)) //",
    ),
    "a point on the threshold closes a gap": (
        "if pooled[point] > occupied", "if pooled[point] >= occupied",
    ),
    "a gap must be longer than the reach": ("gap >= least_gap", "gap > least_gap"),
    "a spur may hold just its share": ("power < spur", "power <= spur"),
    "the trim is twice as large": ("TRIM_SHIFT = 8", "TRIM_SHIFT = 7"),
    "a top on the upper level is found": ("top <= bound(high", "top < bound(high"),
    "a crossing's divisor lacks its 1": ("(above - below + 1)", "max(above - below, 1)"),
    "thrice the noise counts as a signal": ("level <= bound(SIGNAL", "level < bound(SIGNAL"),
    "a quarter of the power makes a band": ("total(pool.plain) >> 1", "total(pool.plain) >> 2"),
    "an edge may touch the reference": ("upper_first <= bound", "upper_first < bound"),
    "half a bin restarts the means": ("one_bin = 4 <<", "one_bin = 2 <<"),
    "a shift of one bin restarts them": ("or middle_error > bound", "or middle_error >= bound"),
    "the rounds outlive a lost band": ("obeyed(slips, DECISION.no_band_rounds)", "False"),
    "the rounds stop one later": (
        "band.rounds + 1, (1 << average_shift) - 1)", "band.rounds + 1, 1 << average_shift)",
    ),
    "the means have a bit less": ("FINE_BITS = 6", "FINE_BITS = 5"),
}  # fmt: skip


def with_slip(package: Path, slip: str) -> tuple[Path, str]:
    """The file that the slip changes, and its new text."""
    right, wrong = SLIPS[slip]
    texts = {path: path.read_text() for path in package.rglob("*.py")}
    places = [path for path, text in texts.items() for _ in range(text.count(right))]
    if len(places) != 1:
        raise ValueError(f"{right!r} occurs {len(places)} times in the model")
    return places[0], texts[places[0]].replace(right, wrong)
