"""Whatever table a release read rightly still reads.

The tables are generated, so their right reading is known. Each release's own reader runs on them in
a process of its own.
"""

import pickle
import random
from dataclasses import dataclass

import numpy as np
import pytest

from dopplerfx import DopplerfxError
from dopplerfx.inputs import open_capture

ROWS, PILOTS, TABLES = 60, 8, 600
N = np.arange(ROWS)
NOISE = np.random.default_rng(3)
H = np.round(NOISE.normal(size=(ROWS, 2, 2 * PILOTS)), 3).view(complex)

# Ways to number rows that came evenly, each of which a name may be given to.
NAMES = {
    "frame": ["frame", "sfn", "frame_rx", "Frame No", "frameIdx", "frame_tx"],
    "subframe": ["subframe", "subframe_rx", "sf"],
    "slot": ["slot", "nr_slot_rx", "slot_tx", "Slot", "slot_idx"],
    "symbol": ["symbol", "sym", "l", "symbol_rx", "ofdm_symbol", "SymbolIndex"],
    "packet": ["packet", "packet_rx", "pkt", "packet_no"],
    "time": ["t", "time", "time_rx", "timestamp_tx", "rx_time_us", "t_rx", "Time (s)"],
    "index": ["", "n", "idx", "Unnamed: 0", "seq", "sample_rx", "n_rx", "id"],
}
EVEN = [
    {},
    {"index": N},
    {"time": 1e-3 * N},
    {"time": 1000 * N, "index": N + 1},
    {"symbol": N},
    {"symbol": 7 * N},
    {"symbol": N[::-1]},
    {"packet": (N + 4090) % 4096},
    {"packet": (N + 100) % 128},
    {"frame": (N + 1000) % 1024},
    {"subframe": N % 10},
    *({"symbol": (N + 2) % length} for length in (4, 10, 14, 25)),
    *({"slot": N % length} for length in (2, 10, 15, 20)),
    *({"frame": N // length, "symbol": N % length} for length in (3, 10, 14, 50)),
    *({"frame": 200 + N // length, "slot": N % length} for length in (10, 15, 20, 40)),
    *({"slot": N // length, "symbol": N % length} for length in (6, 7, 12, 14, 20)),
    {"packet": N // 5, "symbol": 1 + N % 5},
    {"frame": N // 20, "symbol": 4 * (N % 20)},
    {"frame": N // 10, "subframe": N % 10},
    {"frame": N // 12, "subframe": N % 12},
    {"frame": N // 10, "symbol": N},
    {"frame": 7 + 0 * N, "symbol": N},
    {"slot": N, "symbol": 2 + 0 * N},
    {"slot": N // 2, "symbol": 7 * (N % 2)},
    {"subframe": N // 14, "slot": N // 7 % 2, "symbol": N % 7},
    {"subframe": N // 14, "slot": N // 7 % 2, "symbol": N % 14},
    {"frame": N // 20, "subframe": N // 2 % 10, "slot": N % 20},
]
BURSTS = [
    ({"slot": N + N // 4}, N + N // 4),
    ({"slot": N // 2, "symbol": 2 + 9 * (N % 2)}, 14 * (N // 2) + 9 * (N % 2)),
    ({"frame": N // 8, "subframe": N % 8}, 10 * (N // 8) + N % 8),
    ({"symbol": 7 * (N // 2) + 4 * (N % 2)}, 7 * (N // 2) + 4 * (N % 2)),
]
# Columns that neither count nor time anything, some with names that look as if they did.
SIDE = [
    ("rx", np.round(-60 + NOISE.normal(size=ROWS), 1)),
    ("rx", NOISE.integers(-62, -58, ROWS)),
    ("rssi_rx", NOISE.integers(40, 45, ROWS)),
    ("gain_rx", 30 + (N > 17)),
    ("bytes_tx", 1500 * N),
    ("tx", 0 * N),
    ("port", 5000 + N // 25),
    ("snr", np.round(20 + NOISE.normal(size=ROWS), 2)),
    ("num_symbols", 4 + N % 3),
    ("frame_len", NOISE.integers(60, 1500, ROWS)),
    ("status", np.array(["ok", "late"])[(N % 7 == 0) * 1]),
]
LONE_SIDE = [("l", NOISE.integers(3, 9, ROWS)), ("symbol", NOISE.integers(0, 4, ROWS))]
ANTENNA_NAMES = ["antenna", "ant", "rx", "tx", "port", "rx_ant", "ue_rx", "rx_idx", "n_rx"]
ANTENNA_NUMBERS = [(0, 1), (1, 2), (1000, 1001), ("A", "B")]
COUNT_SPELLINGS = ["{:d}", "{:d}", "{:.1f}", "{:04d}", "{:.6e}", '"{:d}"', " {:d}"]
COMPLEX_SPELLINGS = ["{}{:+}j", "{}{:+}i", "({}{:+}j)", "{:.3e}{:+.3e}i", '"({},{})"']
PART_NAMES = [("re{}", "im{}"), ("I_{}", "Q_{}"), ("real(h{})", "imag(h{})")]

READ_ALL = """
import pathlib, pickle, sys
import numpy as np
from dopplerfx.inputs import open_capture
readings = {}
for path in pathlib.Path(sys.argv[1]).glob("*.csv"):
    try:
        capture = open_capture(path)
    except dopplerfx.DopplerfxError:
        continue
    chunks = getattr(capture, "antenna_chunks", capture.chunks)()
    values = np.concatenate([values for values, _ in chunks])
    readings[path.name] = values, getattr(capture, "times", None)
pathlib.Path(sys.argv[2]).write_bytes(pickle.dumps(readings))
"""


@dataclass(frozen=True)
class Table:
    text: str
    antennas: int
    times: np.ndarray | None

    def is_read_by(self, values, times):
        right = H[:, : self.antennas]
        if (len(values), values.size) != (ROWS, right.size):
            return False
        same_times = times is None if self.times is None else np.array_equal(times, self.times)
        return same_times and np.array_equal(values.reshape(right.shape), right)


def spelled(values, spelling):
    return [spelling.format(x) if isinstance(x, int) else str(x) for x in values.tolist()]


def labels_of(choose):
    counters, times = choose(BURSTS) if choose(range(8)) == 0 else (choose(EVEN), None)
    columns = {choose(NAMES[kind]): values for kind, values in counters.items()}
    if choose([True, False]):
        has_counter = counters.keys() - {"time", "index"}
        name, values = choose(SIDE + LONE_SIDE * (not has_counter))
        columns.setdefault(name, values)
    spelling = choose(COUNT_SPELLINGS)
    return {name: spelled(values, spelling) for name, values in columns.items()}, times


def make_table(seed):
    choose = random.Random(seed).choice
    labels, times = labels_of(choose)
    antenna = choose([name for name in ANTENNA_NAMES if name not in labels])
    numbers = choose(ANTENNA_NUMBERS) if choose(range(5)) == 0 else ()
    tone = choose([None, None, None, "k", "subcarrier", "pilot"])  # for one value a line
    parts, spelling = choose([None, *PART_NAMES]), choose(COMPLEX_SPELLINGS)

    pilots = [""] if tone else range(PILOTS)
    header = [*labels, *[antenna] * bool(numbers), *[tone] * bool(tone)]
    header += [name.format(k) for k in pilots for name in parts or ["h{}"]]
    lines = [header]
    for row, at in np.ndindex(ROWS, len(numbers) or 1):
        start = [column[row] for column in labels.values()] + list(map(str, numbers[at : at + 1]))
        cells = [
            [str(z.real), str(z.imag)] if parts else [spelling.format(z.real, z.imag)]
            for z in H[row, at].tolist()
        ]
        if tone:
            lines += [[*start, str(k), *value] for k, value in enumerate(cells)]
        else:
            lines.append(start + [cell for value in cells for cell in value])
    delimiter = choose([",", ",", ";", "\t"])
    return Table("".join(delimiter.join(line) + "\n" for line in lines), len(numbers) or 1, times)


def reads_today(path, table):
    try:
        capture = open_capture(path)
    except DopplerfxError as error:
        return str(error)
    values = np.concatenate([values for values, _ in capture.antenna_chunks()])
    return table.is_read_by(values, capture.times) or f"{path} is misread: {capture.warnings}"


def test_what_a_release_read_rightly_still_reads(releases, tmp_path):
    tables = {f"{seed}.csv": make_table(seed) for seed in range(TABLES)}
    for name, table in tables.items():
        (tmp_path / name).write_text(table.text)

    promised = set()
    for release in releases:
        stored = tmp_path / f"{release.commit}.pickle"
        release.run(READ_ALL, tmp_path, stored)
        readings = pickle.loads(stored.read_bytes())
        right = {name for name, reading in readings.items() if tables[name].is_read_by(*reading)}
        assert len(right) > TABLES / 4, f"the family is too strange for {release.commit}"
        promised |= right

    today = {name: reads_today(tmp_path / name, tables[name]) for name in sorted(promised)}
    broken = {
        tables[name].text.split("\n")[0][:60]: result
        for name, result in today.items()
        if result is not True
    }
    if broken:
        pytest.fail("\n".join(f"{header}: {result}" for header, result in broken.items()))
