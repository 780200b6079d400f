"""`envelope` in fixed point. `-m long -s` prints the tables of docs/accuracy.md."""

import pytest
from shares import APART, DRAWS, GAPS, SYMBOLS, beyond, cases, shares_of

from dopplerfx import Config

ENVELOPE = Config(method="envelope")
SLOTS = ENVELOPE.replace(pilot_period=0.5e-3)

RESYNC = {"resync_samples": 2}
# Each with its target for the RMSE at symbol 1000
CHANNELS = [
    (200, 5, {}, 5),
    (200, 15, {}, 3),
    (200, 30, {}, 2.5),
    *((600, snr, {}, 3) for snr in (5, 15, 30)),
    *((1300, snr, {}, 3) for snr in (15, 30)),
    (50, 15, {}, 7),
    (300, 15, {"spectrum": "von_mises"}, 7),
    (300, 15, {"spectrum": "flat"}, 11),
    (300, 15, {"rice_factor": 1}, 10),
    (300, 15, {"rice_factor": 10}, 18),
]
OF_PHASE = {
    "1 sample": {"timing_step": 1, **APART},
    "4 samples": {"timing_step": 4, **APART},
    "3 rad": {"phase_jump": 3, **APART},
    "retuning": {"retune_hz": 50, "event_period": 87},
    "20 ppm": {"delay_drift_ppm": 20},
}


def measure(draws, fd_hz, snr_db, config=ENVELOPE, **keys):
    return shares_of(draws, fd_hz, snr_db, config, **keys)


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "keys", "target", "draws"),
    cases(
        [(fd, snr, keys | more, most) for fd, snr, keys, most in CHANNELS for more in ({}, RESYNC)],
        [(600, 15, RESYNC, 3)],
    ),
    ids=str,
)
def test_the_error_at_symbol_1000(fd_hz, snr_db, keys, target, draws):
    """A method could meet any target by flagging its worst draws."""
    shares = measure(draws, fd_hz, snr_db, first=SYMBOLS - 1, **keys)
    assert shares.valid >= 95
    assert shares.rmse <= target


@pytest.mark.parametrize(
    ("event", "fd_hz", "snr_db", "draws"),
    cases(
        [(event, fd, snr) for event in OF_PHASE for fd in (60, 200, 600) for snr in (10, 30)],
        [("4 samples", 200, 10), ("20 ppm", 60, 30)],
    ),
)
def test_what_moves_only_the_phase(event, fd_hz, snr_db, draws):
    shares = measure(draws, fd_hz, snr_db, **OF_PHASE[event])
    assert shares.wrong <= 1
    assert shares.valid >= 95


@pytest.mark.parametrize(
    ("step_db", "fd_hz", "snr_db", "draws"),
    cases(
        [(step, fd, snr) for step in (1, 3, 6, 12) for fd in (60, 200, 600) for snr in (10, 30)],
        [(6, 100, 30)],
        limits=[(3, 60, 10)],
    ),
)
def test_steps_in_gain_meet_the_guards_target(step_db, fd_hz, snr_db, draws):
    shares = measure(draws, fd_hz, snr_db, gain_step_db=step_db, **APART)
    assert shares.wrong <= 2
    assert shares.valid >= 40


@pytest.mark.parametrize(
    ("gaps", "fd_hz", "draws"),
    cases([(gaps, fd) for gaps in GAPS for fd in (30, 70, 100)], [("chance 0.9", 70)]),
)
def test_missing_slots_meet_the_guards_target(gaps, fd_hz, draws):
    shares = measure(draws, fd_hz, 15, SLOTS, **GAPS[gaps], **RESYNC)
    assert shares.wrong <= 1
    assert shares.valid >= 90


MISLEADING = [
    (200, -10, {}),
    (400, 30, {"level_db": 15}),
    (2500, 30, {}),
    (200, 15, {"config": SLOTS, "pattern": "0,1,2,3/10"}),
    *((fd, snr, {}) for fd in (60, 200, 600, 1300) for snr in (-5, 0, 5)),
    *((fd, 15, {}) for fd in (1700, 2000, 3000, 4000)),
    *((fd, 15, {"rice_factor": 10}) for fd in (2000, 3000)),
    *((fd, 15, {"config": SLOTS, **GAPS["8 of 10"]}) for fd in (200, 300)),
    *((200, 30, {"level_db": level}) for level in (-40, -30, -25, -20, -10, 5, 10)),
]


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "keys", "draws"),
    cases(MISLEADING, MISLEADING[:3], [(60, 0, {}), (60, 5, {}), (2000, 15, {"rice_factor": 10})]),
    ids=str,
)
def test_what_it_cannot_read_is_flagged(fd_hz, snr_db, keys, draws):
    assert measure(draws, fd_hz, snr_db, **keys).wrong <= 1


@pytest.mark.long
@pytest.mark.parametrize(
    ("snr_db", "keys"),
    [
        *((15, {"profile": name}) for name in ("pedestrian_a", "etu", "tdl_d")),
        (15, {"rice_factor": 10, "los_angle_deg": 0}),
        beyond(15, {"rice_factor": 10, "los_angle_deg": 90}),
        beyond(5, {"rice_factor": 10}),
    ],
    ids=str,
)
def test_other_channels(snr_db, keys):
    assert measure(DRAWS, 300, snr_db, **keys).wrong <= 1


@pytest.mark.long
@pytest.mark.parametrize("fd_hz", [600, beyond(1000)])
def test_fast_waves_from_ahead(fd_hz):
    assert measure(DRAWS, fd_hz, 15, spectrum="von_mises").wrong <= 1
