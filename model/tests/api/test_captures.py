"""Recordings and another simulator's channels; docs/accuracy.md says where they come from."""

import numpy as np
import pytest
from c_exports import needs_other_builds, require_pass_everywhere
from shortcuts import verilate_bench

import dopplerfx
from dopplerfx.config import METHODS
from dopplerfx.hdl.export import export
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set

PERIODS = {"itpp": 115.2e-6, "drm": 80e-3, "lte": 0.5e-3, "sionna": 115.2e-6, "room": 30e-3}
CDL = {
    f"sionna_cdl_{x}": int(x[2:5])
    for x in ("a_200hz_15db", "c_400hz_15db", "d_300hz_20db", "d_560hz_20db")
}
WITH_DRIFT = ["drm_fading_raw", "lte_static_raw"]
# The truth, and the mean and the scatter in percent of what `paper` reads on that link
ITPP = {
    "itpp_veh_a_200hz_15db": (200, 7, 18),
    "itpp_veh_a_400hz_5db": (400, 20, 7),
    "itpp_veh_a_600hz_15db": (600, 2, 5.3),
}


def around(truth, percent):
    return truth * (1 - percent / 100), truth * (1 + percent / 100)


SPECTRAL = {
    **{name: around(truth, 2) for name, (truth, *_) in ITPP.items()},
    "sionna_tdl_d_500hz_15db": around(500, 3),
    "sionna_cdl_a_200hz_15db": around(200, 12),
    "sionna_cdl_c_400hz_15db": around(400, 12),
    "sionna_cdl_d_300hz_20db": around(300, 12),
    "room_tone750": around(750 / 343, 6),
    "room_tone1250": around(1250 / 343, 6),
    "lte_static_sync": (0, 8),
    "lte_neighbour_sync": (0, 8),
    "drm_fading_sync": (0.15, 0.4),
}

pytestmark = pytest.mark.filterwarnings(
    "ignore:the tones turn", "ignore:.* but the spectrum of", "ignore:every row has the same power"
)


@pytest.fixture
def run(test_data):
    def estimate(name, symbols=None, **options):
        pilots = np.load(test_data / "captures" / f"{name}.npy")[:symbols]
        if options.get("remove_drift") and not name.startswith("itpp"):
            options["tones"] = np.load(test_data / "captures" / f"{name[:-4]}_tones.npy")
        return dopplerfx.estimate(pilots, PERIODS[name.split("_")[0]], **options)

    return estimate


@pytest.mark.parametrize(
    ("name", "symbols", "method"),
    [
        pytest.param("itpp_veh_a_400hz_5db", 40, "refined", marks=pytest.mark.ci),
        pytest.param("drm_fading_sync", 40, "refined", marks=pytest.mark.ci),
        ("drm_fading_sync", 12, "paper"),
    ],
)
def test_model_and_rtl_give_the_same_words(run, name, symbols, method):
    fixed, rtl = (run(name, symbols, method=method, engine=engine) for engine in ("fixed", "rtl"))
    assert len(set(fixed.eta)) > 4  # so that there is something to disagree on
    for field in ("fd_hz", "eta", "rank", "flags", "lag", "snr_db"):
        np.testing.assert_array_equal(getattr(rtl, field), getattr(fixed, field), field)


@pytest.mark.parametrize("name", ITPP)
def test_paper_reads_the_itpp_files_within_its_own_scatter(run, name):
    truth, bias, scatter = ITPP[name]
    fixed, exact = (run(name, method="paper", engine=engine) for engine in ("fixed", "float"))
    assert fixed.valid[-1]
    assert abs(100 * (fixed.fd_hz[-1] / truth - 1) - bias) < 3 * scatter
    assert fixed.fd_hz[-1] == pytest.approx(exact.fd_hz[-1], abs=5)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [(name, 0.88 * truth, 1.12 * truth) for name, (truth, *_) in ITPP.items()]
    + [("lte_static_sync", 0, 5), ("drm_fading_sync", 0.05, 0.15)],
)
def test_refined_reads_every_capture(run, name, low, high):
    result = run(name)
    assert result.valid[-1]
    assert low < result.fd_hz[-1] < high


@pytest.mark.parametrize("name", SPECTRAL)
def test_spectral_reads_every_capture(run, name):
    (low, high), result = SPECTRAL[name], run(name, method="spectral")
    assert result.valid[-1]
    assert low <= result.fd_hz[-1] < high


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize("pilots", [33, 64, 150, 200])
@pytest.mark.parametrize(("method", "guard"), [*((x, False) for x in METHODS), ("spectral", True)])
def test_the_rtl_and_the_c_model_give_the_same_words_on_every_capture(
    run, test_data, tmp_path, method, guard, pilots
):
    """Whole, so in Verilator: one core for all the captures that have this many pilots."""
    sets = []
    for name in sorted({*SPECTRAL, *CDL, *WITH_DRIFT}):
        estimates = np.load(test_data / "captures" / f"{name}.npy")
        if estimates.shape[1] == pilots:
            result = run(name, method=method, guard=guard)
            words = suite.pilot_words(result.config, estimates.astype(complex) * result.gain)
            write_set(tmp_path / name, result.config, words, {})
            sets.append(VectorSet(tmp_path / name))
            last = sets[-1].streams["result"].unpack(sets[-1].words("result")[-1])
            cycles = result.fd_hz[-1] * PERIODS[name.split("_")[0]]
            assert last["doppler"] == round(cycles * 2**result.config.formats.doppler.frac)
    export(tmp_path / "core", sets[0].config, "whole", sets)
    symbols = sum(each.symbols for each in sets)
    bench = verilate_bench(tmp_path / "core", "whole", optimise="-O1")
    assert bench().startswith(f"PASS: {symbols} results")
    require_pass_everywhere(tmp_path / "core")


def last_hz(result):
    assert result.valid[-1]
    return result.fd_hz[-1]


@pytest.mark.parametrize("name", CDL)
@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_with_the_guard_no_cluster_is_lost(run, name, engine):
    result = run(name, method="spectral", guard=True, engine=engine)
    hz, valid = result.fd_hz[256:], result.valid[256:]
    print(f"\n{name}: {hz[valid].min():.0f} to {hz[valid].max():.0f} Hz, {valid.mean():.0%} valid")
    assert np.mean(valid & (np.abs(hz / CDL[name] - 1) > 0.25)) <= 0.01
    assert valid.mean() >= 0.7


@pytest.mark.parametrize("name", SPECTRAL)
def test_the_guard_spoils_no_recording(run, name):
    least, most = SPECTRAL[name]
    assert least <= last_hz(run(name, method="spectral", guard=True)) <= most


def test_removing_drift_mends_the_raw_recordings(run):
    with pytest.warns(UserWarning, match="sampling clock"):
        assert run("lte_static_raw").fd_hz[-1] > 30
    assert 0 < last_hz(run("lte_static_raw", remove_drift=True)) < 5
    mended = last_hz(run("drm_fading_raw", remove_drift=True))
    assert mended == pytest.approx(last_hz(run("drm_fading_sync")), rel=0.25)


@pytest.mark.parametrize("name", ITPP)
def test_removing_drift_leaves_plain_fading_alone(run, name):
    assert last_hz(run(name, remove_drift=True)) == pytest.approx(last_hz(run(name)), rel=0.03)
