"""Symbol numbers and time stamps: even ones pass, and the first gap in any other is named."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopplerfx import DopplerfxError
from dopplerfx.inputs import ReadOptions, open_capture
from dopplerfx.inputs.clocks import symbol_numbers
from dopplerfx.inputs.labels import Label

H = np.round(np.random.default_rng(1).normal(size=(60, 16)), 3).view(complex)
N = np.arange(len(H))
JITTER = np.random.default_rng(2).uniform(-0.04, 0.04, len(H))
CRS = 7 * (N // 2) + 4 * (N % 2)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("timing") / "h.csv"

    def open_table(columns, period=None, long=False, **options):
        starts = ["".join(f"{x}," for x in row) for row in zip(*columns.values(), strict=True)]
        if long:
            names = ["subcarrier", "h"]
            lines = [f"{starts[n]}{k},{z}" for (n, k), z in np.ndenumerate(H)]
        else:
            names = [f"h{k}" for k in range(8)]
            lines = [a + ",".join(map(str, row)) for a, row in zip(starts, H, strict=True)]
        path.write_text("\n".join([",".join([*columns, *names]), *lines]) + "\n")
        return open_capture(path, ReadOptions(**options), period)

    return open_table


def nested(numbers):
    slot, symbol = np.divmod(numbers, 14)
    return {"sfn": slot // 20 % 1024, "slot": slot % 20, "symbol": symbol}


def of_day(seconds):
    instants = np.datetime64("2024-02-29T12:59:59.970") + (1e6 * seconds).astype("m8[us]")
    return [str(instant).replace("T", " ") for instant in instants]


COUNTERS = {
    "symbol": lambda n: {"symbol": n},
    "every seventh": lambda n: {"sym_idx": 7 * n + 3},
    "packet": lambda n: {"Packet No": n + 1},
    "slots": lambda n: {"slot": n // 14, "symbol": n % 14},
    "slots, innermost first": lambda n: {"symbol": n % 14 + 1, "slot": n // 14},
    "one symbol of each slot": lambda n: {"slot": n, "symbol": 2 + 0 * n},
    "subframes": lambda n: {"sfn": n // 10, "subframe": n % 10},
    "past frame 1023": lambda n: {"frame_rx": (n // 10 + 1021) % 1024, "subframe_rx": n % 10},
}
STAMPS = {
    "index": lambda n: {"": n},
    "samples": lambda n: {"sample": 2192 * n + 16 * (n // 7)},
    "seconds": lambda n: {"t": 1e-3 * n},
    "since 1970": lambda n: {"timestamp_ns": 1_700_000_000 * 10**9 + 10**6 * n},
    "with jitter": lambda n: {"rx_time": n + JITTER},
    "times of day": lambda n: {"datetime": of_day(1e-3 * n)},
    "a row count beside the time": lambda n: {"n": N, "time_ms": 1.0 * n},
}
SPELLINGS = COUNTERS | STAMPS


def holds_every_value(capture):
    ((values, _),) = capture.chunks()
    return np.array_equal(values, H)


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("name", SPELLINGS)
def test_even_rows_are_read_without_a_word(opened, name, long):
    capture = opened(SPELLINGS[name](N), 1e-3, long)
    assert holds_every_value(capture)
    assert capture.warnings == ()


@given(
    name=st.sampled_from(list(SPELLINGS)),
    row=st.integers(3, len(H) - 5),
    fault=st.sampled_from(["gap", "repeat", "swap"]),
)
def test_the_first_fault_is_named(opened, name, row, fault):
    numbers = {
        "gap": N + (row <= N),
        "repeat": N - (row <= N),
        "swap": N + (row == N) - (row + 1 == N),
    }[fault]
    columns = SPELLINGS[name](numbers)
    may_be_shared = fault == "repeat" and name in ("packet", "subframes", "past frame 1023")
    is_usable = fault == "gap" and name in COUNTERS and name != "every seventh"
    refused = name in COUNTERS and not may_be_shared and not is_usable
    if refused:
        with pytest.raises(DopplerfxError, match=f"first at row {row},.*--offset.*--ignore-times"):
            opened(columns, 1e-3)
    capture = opened(columns, 1e-3, ignore_times=refused)
    assert np.array_equal(capture.times, numbers) if is_usable else capture.times is None
    (warning,) = capture.warnings
    assert f"first at row {row}, counting from 0 (line {row + 2})" in warning
    assert opened(columns, 1e-3, offset=row + 2).symbols == len(H) - row - 2


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize(
    "columns",
    [
        {"slot": CRS // 7, "symbol": CRS % 7},
        {"symbol": CRS % 7},
        {"symbol": 14 * (N + N // 4)},
        {"frame": N // 4, "slot": N % 4},
        {"frame": N // 2, "slot": N % 2},
        {"subframe": N % 8},
        {"slot": N // 4, "symbol": N % 4},
        {"frame": N // 4, "symbol": 2 + 3 * (N % 4)},
        {"frame": N // 14, "slot": 3 + 0 * N, "symbol": N % 14},
        nested(560 * (N // 4) + np.tile([4, 8, 18, 22], 15)),
        {"symbol": np.random.default_rng(3).permutation(N)},
        {"slot": (N + N // 4) % 20, "n": N},
    ],
)
def test_disorder_and_bursts_of_uncertain_times_are_refused(opened, columns, long):
    with pytest.raises(DopplerfxError, match=r"is unevenly spaced.*--ignore-times"):
        opened(columns, 1e-3, long)


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize(
    ("columns", "times"),
    [
        ({"slot": N // 2, "symbol": 2 + 9 * (N % 2)}, 14 * (N // 2) + 9 * (N % 2)),
        ({"slot": N // 4, "symbol": 2 + 3 * (N % 4)}, 14 * (N // 4) + 3 * (N % 4)),
        ({"slot": N // 12, "symbol": 2 + N % 12}, 14 * (N // 12) + N % 12),
        ({"slot": N + N // 4}, N + N // 4),
        ({"slot": N + N // 4, "symbol": 2 + 0 * N}, N + N // 4),
        ({"symbol": CRS}, CRS),
        ({"slot": CRS // 14, "symbol": CRS % 14}, CRS),
    ],
)
def test_bursts_keep_their_own_numbers_and_the_unit_is_named(opened, columns, times, long):
    capture = opened(columns, 1e-3, long)
    assert np.array_equal(capture.times, times)
    (warning,) = capture.warnings
    unit = "symbol" if np.ptp(columns.get("symbol", 0)) else "slot"
    assert f"one count of '{unit}'" in warning
    assert opened(columns, 1e-3, long, ignore_times=True).times is None
    given = opened(columns, 1e-3, long, times="0,4/7")
    assert np.array_equal(given.times, CRS)
    contradicted = ["--times contradicts" in warning for warning in given.warnings]
    assert contradicted == ([] if np.array_equal(times, CRS) else [True])


@pytest.mark.parametrize("cell", ["", "Total", "#N/A", "1e308"])
@pytest.mark.parametrize("name", ["symbol", "time"])
@pytest.mark.parametrize(("long", "line"), [(False, 61), (True, 474)])
def test_a_row_without_its_number_is_named(opened, name, cell, long, line):
    (warning,) = opened({name: [*N[:-1], cell]}, long=long).warnings
    assert f"(line {line}): '{name}' missing follows '{name}' 58" in warning


def test_a_refusal_names_the_cell_that_spoils_a_counter(opened):
    columns = {"frame": [*N[:-1] // 8, "#N/A"], "subframe": N % 8}
    with pytest.raises(DopplerfxError, match=r"'frame' has no whole number at row 59 \(line 61\)"):
        opened(columns)


def test_a_step_can_choose_even_rows(opened):
    ((values, _),) = opened({"slot": CRS // 7, "symbol": CRS % 7}, symbol_step=2).chunks()
    assert np.array_equal(values, H[::2])


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"slot": N // 7, "symbol": N % 7}, "'symbol' was taken to start again after 7"),
        ({"slot": N // 2, "symbol": N % 2}, "'symbol' was taken to start again after 2"),
        ({"slot": N // 12, "symbol": N % 12}, "'symbol' was taken to start again after 12"),
        ({"symbol": N, "num_symbols": 4 + N % 3}, "'num_symbols' 4 follows 'num_symbols' 6"),
        ({"frame": N // 10, "slot": N % 10}, "'slot' was taken to start again after 10"),
        ({"subframe": N // 4, "slot": N % 4}, "'slot' was taken to start again after 4"),
        ({"symbol": N % 14}, "'symbol' was taken to start again after 14"),
        ({"packet": (N + 4090) % 4096}, "'packet' was taken to start again after 4096"),
        ({"frame": (N + 250) % 256}, "'frame' was taken to start again after 256"),
        ({"slot": N % 4}, "'slot' was taken to start again after 4"),
        ({"frame": N // 10, "symbol": N % 10}, "'symbol' was taken to start again after 10"),
        ({"frame": N // 15, "slot": N % 15}, "'slot' was taken to start again after 15"),
        ({"symbol": N[::-1]}, "'symbol' 58 follows 'symbol' 59"),
        ({"l": np.random.default_rng(4).integers(0, 2, len(N))}, "may be unevenly spaced"),
        ({"seq": N % 32}, "'seq' 0 follows 'seq' 31"),
        ({"slot": N // 4}, "'slot' 0 follows 'slot' 0"),
        ({"frame": N // 10, "symbol": N}, "'frame' 0 follows 'frame' 0"),
        ({"subframe": N // 2 % 10, "slot": N % 20}, "'slot' was taken to start again after 20"),
        ({"time": (115.2e-6 * N).round(4)}, "'time' 0.0005 follows 'time' 0.0003"),
        ({"time": (115.2e-6 * N).round(3)}, "'time' 0 follows 'time' 0"),
        ({"time": (1.25 * N).astype(int)}, "'time' 5 follows 'time' 3"),
        ({"time": N + 5 * JITTER}, "may be unevenly spaced"),
        ({"time": CRS}, "'time' 7 follows 'time' 4"),
        ({"time": 0.5e-3 * N}, "'time' steps by 0.0005, but the symbol period is 0.0001152 s"),
        ({"index": N + N // 4, "symbol": N}, "'index' 5 follows 'index' 3"),
        ({"time": ["noon"] * len(N)}, "left out 'time'"),
        ({"symbol": 0 * N}, "left out 'symbol'"),
    ],
)
def test_what_cannot_be_checked_is_named(opened, columns, warning):
    capture = opened(columns, 115.2e-6)
    assert holds_every_value(capture)
    assert any(warning in found for found in capture.warnings)


TDD = N + N // 4  # four slots of every five


@pytest.mark.parametrize(
    ("columns", "lengths", "times"),
    [
        ({"sfn": 100 + TDD // 20, "slot": TDD % 20}, "slot=20", TDD),
        ({"slot": TDD % 20}, "slot=20", TDD),
        ({"slot": CRS // 7, "symbol": CRS % 7}, "symbol=7", CRS),
        ({"Frame No": (TDD // 10 + 6) % 8, "slot": TDD % 10}, "Frame No=8,slot=10", TDD),
    ],
)
def test_a_length_in_doubt_is_named_and_one_option_settles_it(opened, columns, lengths, times):
    asked = re.sub(r"=\d+", "=N", lengths)
    with pytest.raises(DopplerfxError, match=f"length is in doubt.*--counter-length {asked}\\."):
        opened(columns)
    assert np.array_equal(opened(columns, counter_length=lengths).times, times)


def test_a_given_length_overrules_the_one_that_the_rows_suggest(opened):
    columns = {"frame": N // 4, "symbol": N % 4}
    assert opened(columns, counter_length="symbol=4").warnings == ()
    assert np.array_equal(opened(columns, counter_length="symbol=5").times, TDD)


@pytest.mark.parametrize(
    ("lengths", "message"),
    [
        ("slots=20", "no counter 'slots'.*did you mean 'slot'"),
        ("slot=10", "reaches 18, so --counter-length slot=10 is too short"),
        ("20", "as in slot=20"),
        ("slot=0", "as in slot=20"),
    ],
)
def test_a_wrong_length_is_refused(opened, lengths, message):
    with pytest.raises(DopplerfxError, match=message):
        opened({"slot": TDD % 20}, counter_length=lengths)


@pytest.mark.parametrize(
    "witness",
    [
        lambda n: {"slot": n},
        lambda n: {"sfn": n // 20, "slot": n % 20},
        lambda n: {"symbol": 14 * n},
        lambda n: {"time": 0.5e-3 * (n + JITTER)},
    ],
)
def test_times_are_held_against_what_the_file_says(opened, witness):
    assert opened(witness(TDD), times="0,1,2,3/5").warnings == ()
    (warning,) = opened(witness(TDD), times="0,1,2,3/5", offset=1).warnings
    assert "--times contradicts" in warning
    assert "first at row 4," in warning


def test_a_time_tells_apart_the_symbols_of_a_slot(opened):
    assert holds_every_value(opened({"time": N, "slot": N // 14}, long=True))


def test_each_row_gets_its_symbol_number():
    numbers = 560 * (N // 4) + np.tile([4, 8, 18, 22], 15)
    labels = [Label(x, x, v * 1.0) for x, v in [("slot", numbers // 14), ("symbol", numbers % 14)]]
    (clock,) = symbol_numbers(labels)
    assert np.array_equal(clock.numbers, numbers)


def test_numbers_without_a_name_and_above_columns_count_too(tmp_path):
    numbers, path = N + (N >= 40), tmp_path / "h.csv"
    np.savetxt(path, np.c_[numbers, H], delimiter=",")
    assert "(line 41): 'column 1' 41 follows 'column 1' 39" in open_capture(path).warnings[1]
    for pattern in ("{}", "sym{}"):
        header = ",".join(map(pattern.format, numbers))
        np.savetxt(path, H.T, delimiter=",", header=header, comments="")
        (warning,) = open_capture(path, ReadOptions(symbols_in="columns")).warnings
        assert "'header' 41 follows 'header' 39" in warning
