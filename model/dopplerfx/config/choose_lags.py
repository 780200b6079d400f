"""The lags that suit a list of pilot times. docs/receiver.md describes the rule."""

from collections import Counter
from collections.abc import Sequence

from ..errors import DopplerfxError
from .pattern import Pattern
from .timed import FAR, MAX_LAGS, ROWS_BACK

ROWS_TO_CHOOSE_BY = 2048
_RARE = 3  # a lag with no more than 1 / this of the commonest one's pairs is not worth its place
_LEAST_SHARE = 1 / 8  # of the rows that the commonest lag must pair; the rarest then stay fresh
_LEAST_RATIO, _USUAL_RATIO = 1.5, 2  # of a lag to the one before
_CLUSTER = 4 / 3  # beyond a gap, it chooses among the lags up to this ratio to the nearest


def choose_lags(times: Sequence[int]) -> tuple[int, ...]:
    """The shortest common one, and then always one of about twice the last, or the next."""
    times = times[:ROWS_TO_CHOOSE_BY]
    first = ROWS_BACK if len(times) >= 2 * ROWS_BACK else 1
    pairs = Counter(
        times[row] - then
        for row in range(first, len(times))
        for then in times[max(row - ROWS_BACK, 0) : row]
        if 0 < times[row] - then < FAR
    )
    most = max(pairs.values(), default=0)
    if not most or most < _LEAST_SHARE * (len(times) - first):
        raise DopplerfxError(
            "the times have no spacing that recurs, so no two rows can be correlated; they must "
            f"count symbols or slots, not samples, and step by less than {FAR:,}"
        )
    common = sorted(lag for lag, count in pairs.items() if _RARE * count > most)
    lags = common[:1]
    while len(lags) < MAX_LAGS and (longer := [x for x in common if x >= _LEAST_RATIO * lags[-1]]):
        near = [lag for lag in longer if lag <= max(_USUAL_RATIO * lags[-1], _CLUSTER * longer[0])]
        lags.append(max(near, key=lambda lag: lag * pairs[lag]))
    return tuple(lags)


def lags_for_pattern(pattern: Pattern) -> tuple[int, ...]:
    return choose_lags([pattern.number(row) for row in range(ROWS_TO_CHOOSE_BY)])
