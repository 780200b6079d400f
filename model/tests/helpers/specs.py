"""What the optimizer's tests share."""

from dopplerfx.optimize import Spec, optimize
from dopplerfx.study import Workers
from dopplerfx.study.knobs import TABLE_SIZES, WORDS

SCENARIO = {"fd_hz": 400, "snr_db": 20, "profile": [[0, 0]]}
SPEC = """
config = "small"
draws = 2
confirm_draws = 4
candidates = 200
[[scenario]]
fd_hz = 400
snr_db = 20
profile = [[0, 0]]
[limits]
deviation_pct = 2
rank_agreement_pct = 80
snr_error_db = 1
"""


def spec(**changes):
    table = {"config": "small", "draws": 2, "confirm_draws": 4, "scenario": [SCENARIO]}
    return Spec.from_dict(table | changes)


def run(spec):
    with Workers(jobs=1) as workers:
        return optimize(spec, workers)


def all_but(*names):
    """A `keep` that leaves a search only these, so that it is short."""
    return [knob for knob in (*WORDS, *TABLE_SIZES) if knob.split(".")[1] not in names]


def line_with(result, words):
    (line,) = [line for line in result["conclusion"] if words in line]
    return line
