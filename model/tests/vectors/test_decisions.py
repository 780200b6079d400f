"""Every decision on the block pages is a goal of the golden suite, and the report is true."""

import re

import numpy as np
import pytest
from checkout import ROOT

from dopplerfx import Config, Flag
from dopplerfx.config import METHODS
from dopplerfx.config.streams import streams
from dopplerfx.fixed.framer import frame
from dopplerfx.methods import DECISIONS, model_of
from dopplerfx.methods.refined import BURSTS
from dopplerfx.vectors.goals import LOWERED, RAISED, Slip, all_ladders, decisions_of
from dopplerfx.vectors.golden import golden_suite
from dopplerfx.vectors.reach import describe
from dopplerfx.vectors.suite import constant
from dopplerfx.vectors.trial import Trial

PAGES = [path.read_text() for path in ROOT.glob("docs/blocks/*.md")]
SMALL = Config.load("small")
CHOOSES = re.compile(r"\b(if|while|greatest|least)\b|\b(min|max)\(| (<|<=|>|>=|==|!=) ")

# The lines that choose between two ways, and yet are no goal of their own
FIXED_BY_THE_CONFIGURATION = (
    "min(doppler.frac, 31)", "min(along,", "drop = max(", "width = max(h.word", "if k == j",
    "max(rx.frac - 6, 1)",
)  # fmt: skip
TAKEN_BOTH_WAYS_BY_ANY_SET = (
    "flags have", "of paired is set", "if verdict == 0", "if column == 0", "there is such an h",
    "the point is occupied", "max(top, pooled[point])", "max(reference_noise, noise)",
    "min(least_noise, measured)", "if refill > 0", "the greatest reach[k]", "if grouped",
    "if queued < 3", "there is a jump", "rise = least", "least = (3 * sides)",
    "least = max(root(total)",
)  # fmt: skip
ANOTHER_CONSTANT_IN_A_DECISION = ("min(inner - outer, (3 * bin) >> 1)",)
PART_OF_A_SITE = ("- corr.word, 0)", "root * root * den")
ONLY_OUT_OF_RANGE = ("if point > 0",)


def squeezed(text):
    return " ".join(text.split())


def test_every_decision_quotes_its_page():
    text = squeezed(" ".join(PAGES))
    assert [name for name, decision in DECISIONS.items() if decision.quote not in text] == []


def test_every_line_that_decides_is_a_decision():
    known = [decision.quote for decision in DECISIONS.values()]
    known += [*FIXED_BY_THE_CONFIGURATION, *TAKEN_BOTH_WAYS_BY_ANY_SET]
    known += [*ANOTHER_CONSTANT_IN_A_DECISION, *PART_OF_A_SITE, *ONLY_OUT_OF_RANGE]
    equations = (re.split("## (?:Timing|Structure)", page)[0] for page in PAGES)
    blocks = [x for page in equations for x in re.findall(r"```text\n(.*?)```", page, re.DOTALL)]
    lines = [squeezed(x) for block in blocks for x in block.splitlines() if CHOOSES.search(x)]
    assert len(lines) > 70
    assert [line for line in lines if not any(quote in line for quote in known)] == []


def test_every_decision_is_in_the_model_and_in_some_core():
    source = "".join(path.read_text() for path in ROOT.glob("model/dopplerfx/**/*.py"))
    assert set(re.findall(r"\bDECISION\.(\w+)", source)) == set(DECISIONS)
    configs = [BURSTS, *(SMALL.replace(method=name, decimation=2) for name in METHODS)]
    configs.append(Config(method="spectral", guard=True))
    assert {name for config in configs for name in decisions_of(config)} == set(DECISIONS)


def results(config, stimulus, *slips):
    core = model_of(config)
    for slip in slips:
        core.slip(*slip)
    return core.run(*frame(streams(config)["input"], stimulus.words))["result"]


@pytest.mark.parametrize(
    ("slip", "early", "words"),
    [
        (Slip("warmup", RAISED, step=1), 33, "raised by 1"),
        (Slip("warmup", LOWERED, step=1), 31, "lowered by 1"),
        (Slip("warmup", RAISED, share_shift=0), 64, "doubled"),
        (Slip("warmup", LOWERED, share_shift=1), 16, "halved"),
        (Slip("warmup", RAISED, share_shift=3), 36, "raised by 1/8"),
    ],
)
def test_a_slip_moves_its_threshold_as_the_report_says_and_in_that_core_alone(slip, early, words):
    config = SMALL.replace(method="paper")
    stimulus = constant(config, 70, 1)
    assert np.count_nonzero(results(config, stimulus, slip)["flags"] & Flag.WARMUP) == early
    assert np.count_nonzero(results(config, stimulus)["flags"] & Flag.WARMUP) == 32
    assert describe([slip]) == [f'mdl, "updates <= warmup_updates": {words}']


def test_a_climb_ends_on_the_distance_to_the_boundary():
    """The rounds of this core have lengths of 61 and 71, so 3 under the threshold and 7 over."""
    config = Config(method="spectral")
    stimulus = frame(streams(config)["input"], constant(config, 80, 1).words)
    steps = {way: [Slip("least_length", way, step=n) for n in range(12, 0, -1)] for way in (1, -1)}
    climbs = Trial(config, stimulus).climb({tuple(ladder): 0 for ladder in steps.values()})
    found = {ladder[rung][1:]: symbols for ladder, (rung, symbols) in climbs.items()}
    assert found == {(RAISED, 63, 8): 80, (LOWERED, 63, 3): 70}


def test_the_tie_is_on_the_side_that_the_comparison_says():
    ladders = all_ladders(Config(method="spectral"))
    ties = {ladder[-1][:2] for ladder in ladders if ladder.ends_on_a_tie}
    assert {("spur", RAISED), ("least_gap", RAISED), ("trim", LOWERED), ("weak", LOWERED)} < ties
    assert len(ties) == len(dict(ties))


@pytest.mark.ci
@pytest.mark.parametrize(
    "config",
    [
        SMALL.replace(method="spectral"),
        BURSTS,
        SMALL.replace(method="spectral", guard=True),
        SMALL.replace(method="envelope"),
    ],
    ids=["even", "lags", "guard", "envelope"],
)
def test_the_report_names_just_the_slips_that_no_result_word_shows(config, search_effort):
    """Each slip is run here from the input words, through the whole core."""
    search_effort(0.04)
    suite = golden_suite(config)
    right = [results(config, stimulus) for stimulus in suite.stimuli]

    def is_shown(slip):
        wrong = (results(config, stimulus, slip) for stimulus in suite.stimuli)
        return any(
            (a[field] != b[field]).any() for a, b in zip(right, wrong, strict=True) for field in a
        )

    reach = suite.reach
    lacking = {slip.decision for slip in (*reach.nearest, *reach.unshown_slips)}
    tops = [ladder[-1] for ladder in all_ladders(config) if ladder[-1].decision not in lacking]
    assert min(len(tops), len(reach.nearest), len(reach.unshown_slips)) > 2
    assert [slip for slip in (*tops, *reach.nearest) if not is_shown(slip)] == []
    assert [slip for slip in reach.unshown_slips if is_shown(slip)] == []
    for line in describe(reach.unshown_slips):
        assert squeezed(line) in squeezed(suite.report.partition("Not shown")[2])
