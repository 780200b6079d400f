"""`envelope` on recordings at a known speed. `-s` prints the figures of docs/accuracy.md."""

import numpy as np
import pytest
from c_exports import needs_other_builds, require_pass_everywhere
from shortcuts import verilate_bench

import dopplerfx
from dopplerfx.api.run import run_on
from dopplerfx.hdl.export import export
from dopplerfx.inputs import capture_from_array
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set

pytestmark = pytest.mark.filterwarnings("ignore:the rows jump")

FIRST_ROW = 300
PARTS = MOVING, STANDING = "", "_static"


@pytest.fixture(scope="module")
def links(test_data):
    found = {path.stem: np.load(path) for path in sorted(test_data.glob("captures/wifi/*.npz"))}
    assert len(found) >= 17
    return found


def period_of(link):
    return float(np.median(np.diff(link["t"])))


def median_hz(link, part, with_levels=True, **options):
    levels = link[f"rssi_db{part}"] if with_levels else None
    result = dopplerfx.estimate(
        link[f"H{part}"], period_of(link), "envelope", level_db=levels, **options
    )
    valid = result.valid[FIRST_ROW:]
    assert valid.mean() > 0.5
    return np.median(result.fd_hz[FIRST_ROW:][valid])


def errors_percent(links, **options):
    errors = [100 * (median_hz(x, MOVING, **options) / x["fd_hz"] - 1) for x in links.values()]
    rmse = np.sqrt(np.mean(np.square(errors)))
    print(f"\n{options}: RMSE {rmse:.1f} %, mean {np.mean(errors):.1f} %", np.round(sorted(errors)))
    return rmse


@pytest.mark.parametrize("engine", ["fixed", pytest.param("float", marks=pytest.mark.ci)])
def test_the_moving_robot(links, engine):
    assert errors_percent(links, engine=engine) <= 8


def test_the_standing_robot(links):
    readings = [median_hz(link, STANDING) for link in links.values()]
    print(f"\nmedian {np.median(readings):.3f} Hz of {np.round(sorted(readings), 2)}")
    assert np.median(readings) < 0.2


@pytest.mark.ci
def test_without_the_levels_each_link_gets_a_warning_that_it_needs(links):
    with pytest.warns(UserWarning, match="every row has the same power") as warned:
        assert errors_percent(links, with_levels=False) > 8
    assert sum("same power" in str(each.message) for each in warned) == len(links)


@pytest.mark.filterwarnings("ignore:every row has the same power")
def test_a_drifting_clock_needs_no_removal(test_data):
    pilots = np.load(test_data / "captures/lte_static_raw.npy")
    result = dopplerfx.estimate(pilots, 0.5e-3, "envelope")
    print(f"\nat most {result.fd_hz.max():.2f} Hz")
    assert result.valid[-1]
    assert result.fd_hz.max() < 8


def test_the_command_takes_the_levels_by_their_name(cli, test_data):
    path = test_data / "captures/wifi/wifi_los_a_1c.npz"
    arguments = ["estimate", path, "--variable", "H", "--symbol-period", 8.2e-3]
    assert any("use --method envelope" in text for text in cli(*arguments).warnings)
    run = cli(*arguments, "--method", "envelope", "--level-name", "rssi_db")
    assert run.status == 0
    assert run.out.startswith("Doppler  2.")
    assert not any("phase" in text or "rssi_db" in text for text in run.warnings)


@pytest.mark.ci
@needs_other_builds
def test_the_rtl_and_the_c_model_give_the_same_words_on_every_link(links, tmp_path):
    sets = []
    for name, link in links.items():
        for part in PARTS:
            capture = capture_from_array(link[f"H{part}"], level_db=link[f"rssi_db{part}"])
            run = run_on(capture, dopplerfx.Config(), "envelope", None)
            rows = np.concatenate([received for received, _ in run.chunks])
            words = suite.pilot_words(run.config, run.gain * rows)
            write_set(tmp_path / f"{name}{part}", run.config, words, {})
            sets.append(VectorSet(tmp_path / f"{name}{part}"))
    export(tmp_path / "core", sets[0].config, "wifi", sets)
    symbols = sum(each.symbols for each in sets)
    assert verilate_bench(tmp_path / "core", "wifi")().startswith(f"PASS: {symbols} results")
    require_pass_everywhere(tmp_path / "core")
