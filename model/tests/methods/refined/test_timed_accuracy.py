"""`refined` on uneven pilots, in fixed point. `-m long -s` prints the table of docs/accuracy.md."""

import numpy as np
import pytest
from shares import cases

from dopplerfx import Config
from dopplerfx.api.engines import fixed_engine
from dopplerfx.channel import Scenario, draw_pilots, draw_times
from dopplerfx.config.choose_lags import choose_lags
from dopplerfx.words.quantize import NOMINAL_RMS

ROWS, OFFSET_HZ = 1000, 40
QUICK_DRAWS = 8
NOT_VALID_PCT, FAR_OFF_PCT = -100, 30

NR = Config.load("nr_trs").replace(pilots=64, pattern="", lags=[1])
SLOTS = NR.replace(pilot_period=0.5e-3)
# Twice the pilots, of which each row keeps its own half: the two symbols' combs are staggered.
LTE = Config.load("lte").replace(pilots=128, pilot_spacing=3, pattern="", lags=[7])
LINKS = {
    "DDDSU": (SLOTS, {"pattern": "0,1,2,3/5"}),
    "4 slots of 10": (SLOTS, {"pattern": "0,1,2,3/10"}),
    "slots at random": (SLOTS, {"keep": 0.6}),
    "LTE CRS": (LTE, {"pattern": "0,4/7"}),
    "TRS, 20 ms": (NR.replace(lags=[4]), {"pattern": "4,8,18,22/560"}),
    "TRS, 40 ms": (NR.replace(lags=[4]), {"pattern": "4,8,18,22/1120"}),
}
CELLS = [
    *((link, fd, snr, 6) for link in list(LINKS)[:3] for fd in (70, 150, 300) for snr in (10, 20)),
    *(("LTE CRS", fd, snr, 9) for fd in (70, 300, 600, 900) for snr in (10, 20)),
    *(
        (link, fd, snr, 6)
        for link in list(LINKS)[4:]
        for fd in (100, 600, 1000)
        for snr in (10, 20)
    ),
    *(("TRS, 20 ms", fd, snr, 10) for fd in (10, 15, 20, 30, 50) for snr in (10, 20)),
]
LIMITS = [("TRS, 20 ms", fd, 10, 10) for fd in (10, 15, 20, 30)]
QUICK_CELLS = [("slots at random", 70, 10, 6), ("LTE CRS", 900, 10, 9), ("TRS, 20 ms", 10, 20, 10)]


def error_pct(link, fd_hz, snr_db, seed):
    """A result that is not valid counts as 0 Hz."""
    config, keys = LINKS[link]
    offset = OFFSET_HZ / config.tone_spacing
    scenario = Scenario(fd_hz=fd_hz, snr_db=snr_db, carrier_offset=offset, **keys)
    pilots, times = (draw(config, scenario, ROWS, seed) for draw in (draw_pilots, draw_times))
    if config is LTE:
        pilots = np.where(times[:, None] % 7 == 0, pilots[:, ::2], pilots[:, 1::2])
    core = Config(lags=choose_lags(times.tolist()))
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    readings = fixed_engine(core)(gain * pilots, None, times)
    return 100 * (readings.valid[-1] * readings.doppler[-1] / config.symbol_period / fd_hz - 1)


@pytest.mark.parametrize(
    ("link", "fd_hz", "snr_db", "limit_pct", "draws"),
    cases(CELLS, [], LIMITS) + [(*cell, QUICK_DRAWS) for cell in QUICK_CELLS],
)
def test_the_error_after_1000_rows(link, fd_hz, snr_db, limit_pct, draws):
    errors = np.array([error_pct(link, fd_hz, snr_db, [fd_hz, snr_db, n]) for n in range(draws)])
    rmse = np.sqrt(np.mean(errors**2))
    far_off = np.count_nonzero(np.abs(errors[errors != NOT_VALID_PCT]) > FAR_OFF_PCT)
    print(f"\n{link}, {fd_hz} Hz, {snr_db} dB: RMSE {rmse:.1f} %, bias {errors.mean():+.1f} %")
    print(f"{far_off} of {draws} are valid and off by over {FAR_OFF_PCT} %")
    assert rmse <= limit_pct
