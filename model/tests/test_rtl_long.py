"""The long evidence for the RTL. docs/verification.md gives what it last measured."""

import collections
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from dopplerfx import Config, DopplerfxError
from dopplerfx.channel import draw_pilots
from dopplerfx.config import METHODS, ROUNDING_MODES
from dopplerfx.config.formats import Formats
from dopplerfx.hdl.design import blocks_of
from dopplerfx.hdl.export import export, verilate_bench
from dopplerfx.methods import method_of
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.format import Format
from dopplerfx.words.quantize import NOMINAL_RMS

pytestmark = pytest.mark.long


@pytest.mark.parametrize("method", METHODS)
def test_100_000_symbols_at_full_size(tmp_path, method):
    config, rng = Config(method=method), np.random.default_rng(1)

    def words():
        for seed in range(100):
            scenario = suite.paper_scenario(config, rng.uniform(10, 860), rng.uniform(-5, 40))
            level = NOMINAL_RMS * 10 ** (rng.uniform(-30, 8) / 20)
            known = np.exp(2j * np.pi * rng.random((1000, config.pilots)))
            received = level * draw_pilots(config, scenario, 1000, seed) * known
            received[: 3 * (seed % 10 == 9)] = 0
            yield from suite.pilot_words(config, received, known)

    write_set(tmp_path / "set", config, words(), {})
    export(tmp_path, config, "long", [VectorSet(tmp_path / "set")])
    assert verilate_bench(tmp_path, "long")() == "PASS: 100000 results in 1 sets"


def random_config(seed):
    """Each word is at its shortest, its longest or between; the widest that must go is narrowed."""
    rng = np.random.default_rng(seed)

    def within(low, high):
        return int(rng.choice([low, high, *rng.integers(low, high + 1, 3)]))

    pilots = (
        int(rng.choice([8, 9, 11, 15, 17, 31, 33]))
        if seed % 10
        else (511, 512, 129, 40)[seed // 10]
    )
    max_rank = 16 if seed == 11 else min(within(2, 5), 2 + 3 * (pilots < 100))
    pilots = max(pilots, max_rank + 1)
    plain = {
        "method": METHODS[seed % 2 if seed < 30 else 2],
        "rounding": ROUNDING_MODES[seed % 5], "beta": 1 + seed % 3,
        "pilots": pilots, "max_rank": max_rank, "lanes": within(1, 9), "warmup": within(0, 5),
        "alpha": float(rng.choice([0.5, 0.9, 0.995, 0.9999])), "loading_shift": within(4, 40),
    }  # fmt: skip
    tables = {f"{name}_index_bits": within(1, 6) for name in ("rsqrt", "log", "j0")}
    tables |= {f"{name}_step_bits": within(1, 20) for name in ("rsqrt", "log", "j0")}
    config = Config(**plain, tables=tables)
    if "window" not in config.foreign_settings:
        config = config.replace(window=128 if seed % 4 == 3 else 64, decimation=1 + (seed % 3 == 1))
    signals = [s for s in fields(Formats) if f"formats.{s.name}" not in config.foreign_settings]
    for signal in rng.permutation(signals):
        for _ in range(20):
            word, signed = within(*signal.metadata["word"]), signal.default.signed
            frac = word - signed - within(*signal.metadata["integer"])
            try:
                config = config.replace(formats={signal.name: Format(signed, word, frac)})
                break
            except DopplerfxError:
                continue
    return config


@pytest.mark.parametrize("seed", range(40))
def test_a_random_legal_configuration(tmp_path, seed):
    config = random_config(seed)
    symbols, scenario = method_of(config).recovery + 8, suite.paper_scenario(config, 400, 15)
    sets = []
    for stimulus in (
        suite.fading(config, scenario, symbols, seed),
        suite.full_scale(config, symbols, seed),
    ):
        write_set(tmp_path / stimulus.name, config, stimulus.words, stimulus.source)
        sets.append(VectorSet(tmp_path / stimulus.name))
    jobs = make_jobs(sets, lambda c: ["core"], seed=seed, golden_only=True)
    jobs += make_jobs(sets[:1], lambda c: blocks_of(c)[2:-1], seed=seed)
    failures = [o.failures for o in Runner(tmp_path).run_all(jobs, 1) if o.failures]
    assert not failures, config.to_toml()


def test_line_coverage(tmp_path):
    hits = collections.Counter()
    for method in METHODS:
        for name in ("odd", "cramped"):
            folder = tmp_path / method / name
            jobs = make_jobs(default_plan(method, 1)[name].write(folder), lambda c: ["core"])
            assert not Runner(folder, "verilator", coverage=True).run(jobs[0]).failures
            for line in next(folder.rglob("coverage.dat")).read_text().splitlines()[1:]:
                point = dict(re.findall("\x01(\\w+)\x02([^\x01']*)", line))
                place = Path(point["f"]).name, int(point["l"]), point["n"], point["o"]
                hits[place] += int(line.split()[-1])
    missed = sorted(place for place, count in hits.items() if not count)
    print(f"\n{len(hits) - len(missed)} of {len(hits)} line and branch points; missed: {missed}")
    assert {file for file, *_ in hits} >= {"dfx_lane.v", "dfx_means.v", "dfx_paper.v"}
    assert len(missed) <= 0.02 * len(hits)
