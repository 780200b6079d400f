"""`spectral` with its guard, in fixed point. `-m long -s` prints the tables of docs/accuracy.md."""

import pytest
from shares import APART, DRAWS, GAPS, cases, shares_of

from dopplerfx import Config

GUARDED = Config(method="spectral", guard=True)
SLOTS = GUARDED.replace(pilot_period=0.5e-3)

CLOSEST = {"event_period": 170}
NEARLY_FLAT, DIRECT_PATH = {"profile": "pedestrian_a"}, {"rice_factor": 10}
EVENTS = {
    "1 sample": {"timing_step": 1},
    "4 samples": {"timing_step": 4},
    "1 rad": {"phase_jump": 1},
    "3 rad": {"phase_jump": 3},
    "3 dB": {"gain_step_db": 3},
    "6 dB": {"gain_step_db": 6},
}
SEVEN_OF_TEN = {"pattern": "0,1,2,3,4,5,6/10"}
# The cells of docs/accuracy.md, each with its target for the RMSE at symbol 1000
SHAPES = [
    *({"rice_factor": 10, "los_angle_deg": angle} for angle in (0, 30, 90)),
    {"rice_factor": 1, "los_angle_deg": 135},
    *({"spectrum": "von_mises", "scatter_angle_deg": angle} for angle in (0, 90)),
    {"spectrum": "flat"},
    {"carrier_offset": 400 * GUARDED.fft_size / GUARDED.sample_rate},
]
PROFILES = (
    "pedestrian_a", "pedestrian_b", "vehicular_b", "epa", "eva", "etu", "tdl_a", "tdl_b", "tdl_c",
)  # fmt: skip
QUIET = [
    *(
        (fd, snr, {}, 1 if fd >= 400 and snr >= 5 else 2)
        for fd in (200, 400, 600, 2604)
        for snr in (0, 5, 15, 30)
    ),
    *((50, snr, {}, 10) for snr in (5, 15, 30)),
    *((fd, 15, shape, 6) for shape in SHAPES for fd in (200, 600)),
    *((200, 0, {"profile": name}, 3) for name in PROFILES),
    *((400, 5, {"profile": name}, 1.5) for name in PROFILES),
    *((200, 30, {"profile": name}, 3) for name in ("pedestrian_a", "etu", "tdl_b")),
    *(
        (fd, 15, {"profile": x}, limit)
        for x in ("tdl_d", "tdl_e")
        for fd, limit in ((200, 3), (400, 1.5))
    ),
]


def measure(draws, fd_hz, snr_db, config=GUARDED, **keys):
    return shares_of(draws, fd_hz, snr_db, config, **keys)


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "keys", "target", "draws"), cases(QUIET, QUIET[:1]), ids=str
)
def test_without_events_it_costs_next_to_nothing(fd_hz, snr_db, keys, target, draws):
    """Without the guard, these are all valid."""
    shares = measure(draws, fd_hz, snr_db, **keys)
    assert shares.valid >= 98
    assert shares.rmse <= target


@pytest.mark.parametrize(
    ("event", "fd_hz", "snr_db", "draws"),
    cases(
        [(event, fd, snr) for event in EVENTS for fd in (60, 100, 200, 600) for snr in (10, 30)],
        [("1 sample", 100, 10), ("1 rad", 100, 30), ("6 dB", 60, 10)],
    ),
)
def test_jumps(event, fd_hz, snr_db, draws):
    shares = measure(draws, fd_hz, snr_db, **EVENTS[event], **APART)
    assert shares.wrong <= 2
    assert shares.valid >= 40


SLOW_EVENTS = ("4 samples", "1 rad", "6 dB")
SLOW_CHANNELS = [
    *((snr, CLOSEST | keys) for keys in ({}, {"profile": "etu"}) for snr in (10, 30)),
    *((snr, APART | keys) for keys in (NEARLY_FLAT, DIRECT_PATH) for snr in (10, 30)),
    *((10, CLOSEST | keys) for keys in (NEARLY_FLAT, DIRECT_PATH)),
]
SLOW_LIMITS = [
    *((10, spacing | DIRECT_PATH, event) for spacing in (APART, CLOSEST) for event in SLOW_EVENTS),
    *((10, CLOSEST | NEARLY_FLAT, event) for event in ("1 rad", "6 dB")),
]


@pytest.mark.parametrize(
    ("snr_db", "keys", "event", "draws"),
    cases([(*cell, event) for cell in SLOW_CHANNELS for event in SLOW_EVENTS], [], SLOW_LIMITS),
    ids=str,
)
def test_jumps_on_other_slow_channels(snr_db, keys, event, draws):
    shares = measure(draws, 60, snr_db, **EVENTS[event], **keys)
    assert shares.wrong <= 2
    assert shares.valid >= 40


@pytest.mark.parametrize(
    ("gaps", "fd_hz", "rice_factor", "draws"),
    cases(
        [(gaps, fd, k) for gaps in GAPS for fd in (30, 70, 200) for k in (0, 10)],
        [("4 of 5", 70, 10), ("chance 0.9", 200, 0)],
    ),
)
def test_missing_slots(gaps, fd_hz, rice_factor, draws):
    shares = measure(draws, fd_hz, 15, SLOTS, rice_factor=rice_factor, **GAPS[gaps])
    assert shares.wrong <= 1
    assert shares.valid >= 90
    assert shares.rmse <= 4


MISLEADING = [
    *((fd, 15, {"config": SLOTS, "pattern": "0,1,2,3/10"}) for fd in (30, 200)),
    *((fd, 15, {"config": SLOTS, **SEVEN_OF_TEN}) for fd in (30, 200, 350)),
    (30, 15, {"config": SLOTS, **SEVEN_OF_TEN, "rice_factor": 10}),
    *((fd, 15, {"config": SLOTS, "keep": 0.7}) for fd in (30, 200)),
    *((fd, snr, {}) for fd in (60, 200, 600) for snr in (-5, -10)),
    (200, -5, {"rice_factor": 10}),
    *((fd, 30, {"level_db": level}) for fd in (60, 400) for level in (5, 10, 15, 20)),
    (100, 20, {"resync_samples": 2}),
]


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "keys", "draws"),
    cases(MISLEADING, [MISLEADING[4], (200, -10, {}), (400, 30, {"level_db": 15})]),
)
def test_what_it_cannot_read_is_flagged(fd_hz, snr_db, keys, draws):
    assert measure(draws, fd_hz, snr_db, **keys).wrong <= 1


SMALL_EVENTS = ("1 sample", "1 rad", "6 dB")
IN_TDD = {"config": SLOTS, **GAPS["4 of 5"]}
HARD_CHANNELS = [
    *((fd, snr, {}) for fd in (100, 300) for snr in (5, 0, -5)),
    *((fd, 15, IN_TDD) for fd in (30, 70, 150)),
]
HARD_LIMITS = [
    *((100, 0, {}, event) for event in ("1 sample", "1 rad")),
    *((100, -5, {}, event) for event in SMALL_EVENTS),
    (150, 15, IN_TDD, "1 sample"),
]


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "keys", "event", "draws"),
    cases([(*cell, event) for cell in HARD_CHANNELS for event in SMALL_EVENTS], [], HARD_LIMITS),
)
def test_where_the_detection_ends(fd_hz, snr_db, keys, event, draws):
    """The target for 10 dB and no gaps is pursued further."""
    if not keys:
        measure(draws, fd_hz, snr_db, GUARDED.replace(guard=False), **EVENTS[event], **APART)
    assert measure(draws, fd_hz, snr_db, **keys, **EVENTS[event], **APART).wrong <= 2


@pytest.mark.long
@pytest.mark.parametrize(
    "keys", [{"retune_hz": 50, "event_period": 87}, {"delay_drift_ppm": 10}], ids=str
)
def test_what_the_guard_cannot_see_stays_valid(keys):
    """As docs/guard.md warns. A cure would have to rewrite that."""
    assert measure(DRAWS, 100, 20, **keys).valid >= 40
