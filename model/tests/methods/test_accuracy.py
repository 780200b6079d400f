"""Monte Carlo accuracy in fixed point. `-m long -s` prints the tables of docs/accuracy.md."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from dopplerfx import Config, Model
from dopplerfx.api.engines import fixed_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.methods.paper.reference import Paper
from dopplerfx.reference.ml import MaximumLikelihood
from dopplerfx.reference.theory import xi
from dopplerfx.words.quantize import NOMINAL_RMS

CONFIG = Config()
PERIOD = CONFIG.symbol_period
FIRST = CONFIG.first_valid_symbol + 1
SNRS_DB = (0, 5, 15, 30)
LEVELS_DB = (0, -15, -30)
POINTS = ((200, 0), (200, 15), (600, 15))  # Hz and dB at which the other channels are tried

# What docs/accuracy.md and docs/paper.md state
SNR_BIAS_DB = 0.25
SNR_RMSE_DB = {50: 1.2, 200: 0.7, 400: 0.7, 600: 0.7}  # by Doppler
PAPER_RMSE = {"no drift": 9.1, "drift": 8.6}  # in percent, at 400 Hz and 15 dB
RMSE_SCATTER = 0.07  # the standard error of an RMSE over 100 draws, as a share of it
# The symbols for which an estimate outlives its signal, by SNR. The manual has no figure for 5 dB,
# and a weaker signal is forgotten sooner, so that of 15 dB stands for it.
MOST_OUTLIVED = {0: 541, 5: 1395, 15: 1395, 30: 2271}
CONSTANT_CHANNEL_HZ = 3.8  # the highest reading of `refined`, to one decimal


def equal_paths(count):
    return tuple((200 * i, 0) for i in range(count))


CHANNELS = {
    **{name: {"profile": name} for name in ("vehicular_b", "pedestrian_b", "eva", "etu")},
    "12 equal paths": {"profile": equal_paths(12)},
    "all delays drift 10 ppm": {"delay_drift_ppm": 10},
    "delays drift apart, up to 5 ppm": {"delay_drift_ppm": (0, 5, -2, 3, -5, 4)},
    "carrier offset 2 %": {"carrier_offset": 0.02},
}
# These miss the targets. Each has the worst RMSE that the docs state, with room for other draws.
HARD_CHANNELS = {
    "pedestrian_a": ({"profile": "pedestrian_a"}, 8.5),
    "epa": ({"profile": "epa"}, 8.5),
    "one path": ({"profile": equal_paths(1)}, 11),
    "24 equal paths": ({"profile": equal_paths(24)}, 8),
    "all delays drift 50 ppm": ({"delay_drift_ppm": 50}, 18),
    "line of sight, K 1, 45 deg": ({"rice_factor": 1}, 15),
    "line of sight, K 10, 45 deg": ({"rice_factor": 10}, 90),
    "line of sight, K 10, 90 deg": ({"rice_factor": 10, "los_angle_deg": 90}, 80),
}


def draw(scenario, symbols, index):
    """At the nominal level on average over draws, as behind a slow AGC."""
    seed = [round(scenario.fd_hz), round(min(scenario.snr_db, 99)), index]
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    return gain * draw_pilots(CONFIG, scenario, symbols, seed)


def run(pilots, method="refined"):
    return fixed_engine(CONFIG.replace(method=method))(pilots, None)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


@cache
def measure(fd_hz, snr_db, draws, symbols=1000, method="refined", **channel):
    """Errors in percent, `[draw]`, by symbol count. A result that is not valid counts as 0 Hz."""
    scenario = Scenario(fd_hz=fd_hz, snr_db=snr_db, **channel)
    tracks = [run(draw(scenario, symbols, index), method) for index in range(draws)]
    hz = np.array([track.doppler * track.valid for track in tracks]) / PERIOD
    error = {n: 100 * (hz[:, n - 1] / scenario.fd_at(n - 1) - 1) for n in (FIRST, 194, symbols)}
    last = error[symbols]
    return SimpleNamespace(
        error=error,
        rmse=rms(last),
        bias=last.mean(),
        text=f"{rms(last):.1f} ({last.mean():+.1f})",
        snr_db=np.array([track.snr_db[-1] for track in tracks]),
    )


def on_target(fd_hz, cell):
    early = rms(cell.error[194])
    if fd_hz < 200:
        return cell.rmse <= 12 and early <= 22
    return cell.rmse <= 6 and abs(cell.bias) <= 3 and early <= 11


def snr_errors_db(fd_hz, snr_db, draws):
    """The core cannot tell ICI from noise, so the truth counts both."""
    kept = xi(CONFIG, fd_hz, 0)
    truth = 10 * np.log10(kept / (10 ** (-snr_db / 10) + 1 - kept))
    return measure(fd_hz, snr_db, draws).snr_db - truth


def step_error(before, after, snr_db, draws):
    cell = measure(before, snr_db, draws, 2000, step_symbol=1000, step_fd_hz=after)
    return np.median(np.abs(cell.error[2000]))


def valid_on_noise(method, draws):
    rng = np.random.default_rng(1)
    levels = NOMINAL_RMS * 10 ** np.linspace(0, -2, draws)
    noises = (level * complex_normal(rng, 1000, CONFIG.pilots) for level in levels)
    return sum(np.count_nonzero(run(noise, method).valid) for noise in noises)


def fixed_over_float(fd_hz, snr_db, draws):
    """The ratio of `paper`'s RMSEs at each level. The level is nothing to floating point."""
    config, rows = CONFIG.replace(method="paper"), []
    for index in range(draws):
        pilots = draw(Scenario(fd_hz=fd_hz, snr_db=snr_db), 1000, index)
        stages = (Model(config).process(pilots * 10 ** (level / 20)) for level in LEVELS_DB)
        fixed = [stage.values("doppler")[-1] for stage in stages]
        rows.append([Paper(config).process(pilots).doppler[-1], *fixed])
    floating, *fixed = map(rms, np.transpose(rows) - fd_hz * PERIOD)
    return np.array(fixed) / floating


def show(title, columns, rows):
    print(f"\n\n{title}\n")
    for line in [["", *columns], ["---"] * (len(columns) + 1), *rows]:
        print("|", " | ".join(map(str, line)), "|")


def show_grid(title, dopplers, snrs, text):
    rows = [[f"{fd} Hz", *(text(fd, snr) for snr in snrs)] for fd in dopplers]
    show(title, [f"{snr} dB" for snr in snrs], rows)


def show_channels(channels, method="refined"):
    cells = {
        name: [measure(*point, 100, method=method, **channel) for point in POINTS]
        for name, channel in channels.items()
    }
    rows = [[name, *(cell.text for cell in row)] for name, row in cells.items()]
    show(f"{method}: RMSE (bias) at 1000, %", [f"{fd} Hz, {snr} dB" for fd, snr in POINTS], rows)
    return cells


@pytest.mark.parametrize(("fd_hz", "snr_db"), [(50, 5), (200, 0), (600, 30)])
def test_a_few_cells_of_the_grid(fd_hz, snr_db):
    """With so few draws the SNR's bias gets a margin: two standard errors, at the stated RMSE."""
    draws = 80
    assert on_target(fd_hz, measure(fd_hz, snr_db, draws))
    margin_db = 2 * SNR_RMSE_DB[fd_hz] / np.sqrt(draws)
    assert abs(snr_errors_db(fd_hz, snr_db, draws).mean()) <= SNR_BIAS_DB + margin_db


@pytest.mark.parametrize("name", ["etu", "all delays drift 10 ppm", "carrier offset 2 %"])
def test_a_few_other_channels(name):
    assert on_target(200, measure(200, 15, 20, **CHANNELS[name]))


def test_a_step_down_is_followed():
    assert step_error(600, 200, 15, 9) <= 10


def test_a_little_noise_alone_is_never_valid():
    assert valid_on_noise("refined", 10) == 0


@pytest.mark.parametrize(("fd_hz", "snr_db"), [(200, 30), (600, 0)])
def test_fixed_point_costs_paper_little_in_a_few_draws(fd_hz, snr_db):
    assert fixed_over_float(fd_hz, snr_db, 6).max() <= 1.05


@pytest.mark.long
def test_the_grid():
    dopplers = (50, 200, 400, 600)
    cells = {(fd, snr): measure(fd, snr, 200) for fd in dopplers for snr in SNRS_DB}
    show_grid("RMSE (bias) at 1000, %", dopplers, SNRS_DB, lambda *at: cells[at].text)
    for n in (194, FIRST):
        texts = {at: f"{rms(cell.error[n]):.1f}" for at, cell in cells.items()}
        show_grid(f"RMSE at {n}, %", dopplers, SNRS_DB, lambda *at, texts=texts: texts[at])
    assert [at for at, cell in cells.items() if not on_target(at[0], cell)] == []


@pytest.mark.long
def test_the_reported_snr():
    dopplers = (50, 200, 400, 600)
    errors = {(fd, snr): snr_errors_db(fd, snr, 200) for fd in dopplers for snr in SNRS_DB}
    texts = {at: f"{rms(error):.1f} ({error.mean():+.2f})" for at, error in errors.items()}
    show_grid("SNR: RMSE (bias) at 1000, dB", dopplers, SNRS_DB, lambda *at: texts[at])
    for (fd_hz, _), error in errors.items():
        assert abs(error.mean()) <= SNR_BIAS_DB
        assert round(rms(error), 1) <= SNR_RMSE_DB[fd_hz]


@pytest.mark.long
def test_other_dopplers():
    dopplers, snrs = (20, 75, 130, 280, 500, 730, 868), (0, 15)
    cells = {(fd, snr): measure(fd, snr, 100) for fd in dopplers for snr in snrs}
    show_grid("RMSE (bias) at 1000, %", dopplers, snrs, lambda *at: cells[at].text)
    # The means span less than one period of 20 Hz, and no target covers it.
    assert max(cells.pop((20, snr)).rmse for snr in snrs) < 20
    assert [at for at, cell in cells.items() if not on_target(at[0], cell)] == []


@pytest.mark.long
def test_other_channels():
    missed = [
        (name, point)
        for name, row in show_channels(CHANNELS).items()
        for point, cell in zip(POINTS, row, strict=True)
        if not on_target(point[0], cell)
    ]
    assert missed == []


@pytest.mark.long
def test_hard_channels_are_no_worse_than_stated():
    cells = show_channels({name: channel for name, (channel, _) in HARD_CHANNELS.items()})
    for name, (channel, worst) in HARD_CHANNELS.items():
        assert max(cell.rmse for cell in cells[name]) < worst, name
        if "rice_factor" in channel:
            assert max(cell.bias for cell in cells[name]) < -5, name


@pytest.mark.long
def test_paper_follows_delays_that_drift_apart():
    drift = CHANNELS["delays drift apart, up to 5 ppm"]
    cells = [measure(400, 15, 100, method="paper", **channel) for channel in ({}, drift)]
    row = ["400 Hz, 15 dB", *(cell.text for cell in cells)]
    show("paper: RMSE (bias) at 1000, %", PAPER_RMSE, [row])
    for cell, stated in zip(cells, PAPER_RMSE.values(), strict=True):
        assert cell.rmse <= stated * (1 + 2 * RMSE_SCATTER)
    assert cells[1].rmse < 1.5 * cells[0].rmse


@pytest.mark.long
def test_steps():
    steps = ((200, 600), (600, 200))
    errors = [[step_error(*step, snr, 50) for snr in SNRS_DB] for step in steps]
    rows = [
        [f"{before} to {after} Hz", *(f"{error:.1f}" for error in row)]
        for (before, after), row in zip(steps, errors, strict=True)
    ]
    show("Median error 1000 symbols after a step, %", [f"{snr} dB" for snr in SNRS_DB], rows)
    assert np.max(errors) <= 10


@pytest.mark.long
@pytest.mark.parametrize("method", ["refined", "paper"])
def test_noise_alone_is_never_valid(method):
    valid = valid_on_noise(method, 200)
    print(f"\n\n{method}: {valid} valid results in 200 runs of 1000 symbols of noise")
    assert valid == 0


@pytest.mark.long
def test_fixed_point_costs_paper_little_at_any_level():
    dopplers = (200, 400, 600)
    ratios = {(fd, snr): fixed_over_float(fd, snr, 50) for fd in dopplers for snr in SNRS_DB}
    texts = {at: " / ".join(f"{ratio:.3f}" for ratio in row) for at, row in ratios.items()}
    title = f"paper: fixed over float RMSE at 1000, at levels of {LEVELS_DB} dB"
    show_grid(title, dopplers, SNRS_DB, lambda *at: texts[at])
    assert [at for at, row in ratios.items() if not (row <= 1.05).all()] == []


@pytest.mark.long
def test_a_vanished_signal_stays_valid_for_a_while():
    rng, lasting = np.random.default_rng(2), {}
    for snr_db in SNRS_DB:
        scenario, counts = Scenario(snr_db=snr_db), []
        level = NOMINAL_RMS / np.sqrt(1 + 1 / scenario.noise_power)
        for index in range(10):
            noise = level * complex_normal(rng, 4000, CONFIG.pilots)
            valid = run(np.vstack([draw(scenario, 1000, index), noise])).valid
            assert valid[999]
            counts.append(np.flatnonzero(valid)[-1] - 999)
        lasting[f"{snr_db} dB"] = counts
    row = ["200 Hz", *(f"{min(counts)} to {max(counts)}" for counts in lasting.values())]
    show("Symbols still valid after the signal has gone", lasting, [row])
    for snr_db, most in MOST_OUTLIVED.items():
        assert 0 < max(lasting[f"{snr_db} dB"]) <= most, snr_db


@pytest.mark.parametrize(("every", "estimates"), [(33, False), (34, True)])
def test_refined_needs_33_symbols_between_silences(every, estimates):
    pilots = draw(Scenario(), 2000, 0)
    pilots[::every] = 0
    assert run(pilots).valid.any() == estimates


@pytest.mark.long
def test_a_constant_channel():
    counts, rows, readings, shares = np.array([194, 1000, 4000]), [], {}, {}
    for method in ("refined", "paper"):
        for name, snr_db in (("15 dB", 15), ("no noise", np.inf)):
            scenario = Scenario(fd_hz=0, snr_db=snr_db)
            tracks = [run(draw(scenario, counts[-1], index), method) for index in range(20)]
            hz = np.array([track.doppler[counts - 1] for track in tracks]) / PERIOD
            valid = np.mean([track.valid[counts - 1] for track in tracks], axis=0)
            texts = map("{:.1f} ({:.0%})".format, hz.max(axis=0), valid)
            rows.append([f"{method}, {name}", *texts])
            readings[method, name], shares[method, name] = hz.max(), valid
    show("Constant channel: highest Hz (share valid)", [f"symbol {n}" for n in counts], rows)
    assert 0 < round(readings["refined", "15 dB"], 1) <= CONSTANT_CHANNEL_HZ
    assert shares["refined", "15 dB"].min() > 0
    assert (readings["refined", "no noise"], shares["refined", "no noise"].max()) == (0, 0)
    # `paper` reports a Doppler that is not there, and calls it valid.
    assert readings["paper", "15 dB"] > 10 * CONSTANT_CHANNEL_HZ
    assert shares["paper", "15 dB"].min() == 1


@pytest.mark.long
def test_ml_takes_a_carrier_offset_for_doppler():
    scenario, ml = Scenario(carrier_offset=0.02), MaximumLikelihood(CONFIG)
    tracks = (ml.final(draw(scenario, 194, index)) for index in range(20))
    hz = np.median([track.doppler[0] for track in tracks]) / PERIOD
    print(f"\n\nml reads {hz:.0f} Hz at 200 Hz with a carrier offset of 2 %")
    offset_hz = scenario.carrier_offset * CONFIG.sample_rate / CONFIG.fft_size
    assert hz == pytest.approx(scenario.fd_hz + offset_hz, rel=0.1)
