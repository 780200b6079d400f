"""The RTL on very many symbols, on random configurations, and line by line.

docs/verification.md gives what it last measured.
"""

import collections
import re
from pathlib import Path

import numpy as np
import pytest
from random_configs import SEEDS, random_config
from shortcuts import verilate_bench

from dopplerfx import Config
from dopplerfx.channel import draw_pilots
from dopplerfx.config import METHODS, facts_of
from dopplerfx.hdl.design import blocks_of
from dopplerfx.hdl.export import export
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.quantize import NOMINAL_RMS


@pytest.mark.long
@pytest.mark.parametrize(("method", "guard"), [*((x, False) for x in METHODS), ("spectral", True)])
def test_100_000_symbols_at_full_size(tmp_path, method, guard):
    config, rng = Config(method=method, guard=guard), np.random.default_rng(1)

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


@pytest.mark.ci
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_legal_configuration(tmp_path, seed):
    config = random_config(seed)
    symbols, scenario = facts_of(config).recovery + 8, suite.paper_scenario(config, 400, 15)
    sets = []
    for stimulus in (
        suite.fading(config, scenario, symbols, seed),
        suite.full_scale(config, symbols, seed),
    ):
        write_set(tmp_path / stimulus.name, config, stimulus.words, stimulus.source)
        sets.append(VectorSet(tmp_path / stimulus.name))
    jobs = make_jobs(sets, lambda c: ["core"], seed=seed, golden_only=True)
    blocks = [block for block in blocks_of(config) if block not in ("ls", "tracker", "core")]
    jobs += make_jobs(sets[:1], lambda c: blocks, seed=seed)
    failures = [o.failures for o in Runner(tmp_path).run_all(jobs, 1) if o.failures]
    assert not failures, config.to_toml()


@pytest.mark.ci
def test_line_coverage(tmp_path):
    hits = collections.Counter()
    for method in METHODS:
        for name in ("odd", "cramped", *["guarded"] * (method == "spectral")):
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
