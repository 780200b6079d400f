"""What receivers log: antennas' columns, lists in a cell, four axes, and made-up rows."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import dopplerfx
from dopplerfx import Config, DopplerfxError
from dopplerfx.channel import Scenario, draw_link
from dopplerfx.inputs import ReadOptions, capture_from_array, grid, open_capture

NOISE = np.random.default_rng(1)
H = np.round(NOISE.normal(size=(40, 16)), 3).view(complex)
N = np.arange(len(H))


@pytest.fixture(autouse=True)
def own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(grid, "BLOCK_VALUES", 100)


def opened(lines, **options):
    Path("h.csv").write_text("\n".join(lines) + "\n")
    return open_capture("h.csv", ReadOptions(**options))


def table(columns, values=H):
    yield ",".join([*columns, *(f"h{k}" for k in range(8))])
    for *labels, row in zip(*columns.values(), values, strict=True):
        yield ",".join(map(str, [*labels, *row]))


def values_of(capture):
    return np.concatenate([values for values, _ in capture.antenna_chunks()])


@pytest.mark.parametrize(
    "columns",
    [
        {"rx": -60 + 0.1 * (N % 2)},
        {"rx": -60 - N % 2},
        {"bytes_rx": 1500 * N},
        {"symbol": N, "harq_rx": N % 8},
        {"symbol": N, "antenna": N % 2},
        {"gain_rx": 30 + (N > 12)},
    ],
)
def test_values_that_number_no_antennas_are_left_out_by_name(columns):
    capture = opened(table(columns))
    assert np.array_equal(values_of(capture), H[:, None])
    assert f"left out {list(columns)[-1]!r}" in capture.warnings[0]


@pytest.mark.parametrize(
    ("columns", "is_doubted"),
    [
        ({"antenna": N % 2}, False),
        ({"symbol": N // 2, "rx": N % 2}, False),
        ({"rx": N % 2}, True),
        ({"ant": np.array(["main", "aux"])[N % 2]}, False),
    ],
)
def test_antennas_keep_their_order_and_a_weak_sign_of_them_is_named(columns, is_doubted):
    capture = opened(table(columns))
    assert np.array_equal(values_of(capture), H.reshape(-1, 2, 8))
    assert ["2 antennas, going by 'rx'" in x for x in capture.warnings] == [True] * is_doubted


@pytest.mark.parametrize("numbers", [N % 2, N // 20])
@pytest.mark.parametrize("name", ["rx", "antenna"])
def test_antennas_with_a_line_missing_are_refused(name, numbers):
    with pytest.raises(DopplerfxError, match=f"every '{name}' must list the same symbols"):
        opened(table({name: numbers[:-1]}, H[:-1]))


LISTS = {
    "spaces": lambda row: "[" + " ".join(map(str, row.view(float))) + " ]",
    "quoted commas": lambda row: '"[' + ",".join(map(str, row.view(float))) + ']"',
    "complex": lambda row: '"' + str(row.tolist()) + '"',
}


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("place", [0, 2, 3])
@pytest.mark.parametrize("spelling", LISTS)
def test_a_list_in_a_cell_is_read_once_its_layout_is_known(spelling, place, header):
    def line(others, listed):
        return ",".join([*others[:place], listed, *others[place:]])

    lines = [line(["type", "packet", "real_time"], "data")] * header
    lines += [line(["CSI", str(n), str(n / 100)], LISTS[spelling](H[n])) for n in N]
    if spelling != "complex":
        with pytest.raises(DopplerfxError, match=r"bracketed list of 16 .*--complex-columns pairs"):
            opened(lines)
    capture = opened(lines, complex_columns=None if spelling == "complex" else "pairs")
    assert np.array_equal(values_of(capture), H[:, None])
    assert ("'type'" if header else "'column") in capture.warnings[0]


def test_a_table_of_lists_has_its_counters_and_lengths_checked():
    lines = ["packet,csi"] + [f"{n + n // 4},{LISTS['spaces'](H[n])}" for n in N]
    assert np.array_equal(opened(lines, complex_columns="pairs").times, N + N // 4)
    with pytest.raises(DopplerfxError, match="line 42 has 6 cells where 18 are expected"):
        opened([*lines, "50,[1 2 3 4]"], complex_columns="pairs")
    with pytest.raises(DopplerfxError, match="has 2 bracketed lists"):
        opened([f"{line},[1 2]" for line in lines[1:]], complex_columns="pairs")


def test_a_list_in_a_title_is_no_table_of_lists():
    capture = opened(["tones,[0 6 12 18 24 30 36 42]", *table({"symbol": N})])
    assert np.array_equal(values_of(capture), H[:, None])


@pytest.mark.parametrize(
    ("axes", "order"),
    [
        ("pilots,symbols,antennas", (3, 0, 1, 2)),
        ("pilots,symbols,antennas,antennas", (3, 0, 1, 2)),
        ("antennas,antennas,symbols,pilots", (1, 2, 0, 3)),
        ("antennas,symbols,antennas,pilots", (1, 0, 2, 3)),
    ],
)
@pytest.mark.parametrize("path", ["h.npy", "h.mat"])
def test_every_pair_of_antennas_is_an_antenna(axes, order, path):
    pairs = NOISE.normal(size=(30, 2, 3, 18)).view(complex)
    np.save("h.npy", pairs.transpose(order))
    savemat("h.mat", {"hest": pairs.transpose(order)})
    with pytest.raises(DopplerfxError, match="--axes pilots,symbols,antennas,antennas"):
        open_capture(path)
    capture = open_capture(path, ReadOptions(axes=axes))
    assert np.array_equal(values_of(capture), pairs.reshape(30, 6, 9))


@pytest.fixture(scope="module")
def measured():
    """Estimates of a channel with 70 Hz of Doppler, one a millisecond."""
    config = Config()
    scenario = Scenario(fd_hz=70e-3 / config.symbol_period, snr_db=25)
    return draw_link(config, scenario, symbols=200, seed=1).estimates[:, ::8]


def joined(measured, places):
    rows = np.arange(places[-1] + 1)
    return np.column_stack([np.interp(rows, places, tone[: len(places)]) for tone in measured.T])


def test_held_estimates_are_named_and_the_remedy_reads_the_doppler(cli, measured):
    np.repeat(measured, 14, axis=0)[3:].astype(np.complex64).tofile("h.cf32")
    command = ["estimate", "h.cf32", "--raw-pilots", 8, "--engine", "float"]
    for method in ("refined", "spectral"):
        (warning,) = cli(*command, "--symbol-period", 1e-3 / 14, "--method", method).warnings
        assert "rows repeat" in warning
        assert "--symbol-step 14 --offset 11" in warning
    cured = cli(*command, "--symbol-period", 1e-3, "--symbol-step", 14, "--offset", 11)
    assert cured.warnings == []
    assert float(cured.out.split()[1]) == pytest.approx(70, rel=0.2)


@pytest.mark.parametrize(
    ("places", "remedy"),
    [(14 * np.arange(50), "pilots[0::14]"), (7 * (N // 2) + 4 * (N % 2), "pilots[4::7]")],
)
def test_interpolated_estimates_are_named(measured, places, remedy):
    with pytest.warns(UserWarning, match="straight lines") as raised:
        dopplerfx.estimate(joined(measured, places).astype(np.complex64), 1e-4, engine="float")
    assert [remedy in str(warning.message) for warning in raised] == [True]


def test_rows_that_were_all_measured_draw_no_such_warning(measured):
    slow = joined(measured[:2], [0, 999]) * np.exp(0.002j * np.arange(1000))[:, None]
    with_silence = measured * (np.arange(200) % 5 == 0)[:, None]
    for rows in (measured, slow, (20 * slow).round(), with_silence, measured[:1].repeat(99, 0)):
        assert not capture_from_array(rows).repeats
