"""Tries a winner on draws that had no part in choosing it, and widens it if it fails there."""

from dataclasses import dataclass

from ..config import Config
from ..study.knobs import size
from .examiner import Exam, Examiner
from .space import Space, legal, wider
from .spec import CONFIRMATIONS
from .target import price

_MOST_EXTRA_BITS = 3  # after one failed confirmation
_SAFE_LOAD = 0.9


@dataclass(frozen=True)
class Candidate:
    config: Config
    stage: int
    exam: Exam
    rejections: tuple[str, ...]  # why each earlier stage failed

    @property
    def confirmed(self) -> bool:
        return self.exam.verdict.load <= 1


def confirm(examiner: Examiner, space: Space, config: Config, stage: int = 1) -> Candidate:
    """Draws that have guided a repair are spent: the repaired design gets new ones."""
    rejections: list[str] = []
    while True:
        design = Candidate(config, stage, examiner.confirm(config, stage), tuple(rejections))
        if design.confirmed or stage == CONFIRMATIONS or not examiner.can_confirm(stage + 1):
            return design
        config = _repaired(examiner, space, design)
        if config == design.config:  # or it would be tried again and again until it had luck
            return design
        rejections.append(design.exam.verdict.reason)
        stage += 1


def _repaired(examiner: Examiner, space: Space, design: Candidate) -> Config:
    """A cheap widening that mends the failure, with room to spare if that can be had.

    Where no word helps, the estimator itself may be too small, so the dearer shapes are tried.
    """
    target, failed = examiner.spec.target, design.exam.verdict.failed

    def load(config: Config) -> float:
        first = examiner.choose(config, design.stage, failed).verdict.load
        return first if first > 1 else examiner.confirm(config, design.stage, failed).verdict.load

    config = design.config
    for _ in range(_MOST_EXTRA_BITS):
        # A bit for each group alone, and for the two cheapest, the three cheapest, and so on
        alone = {more: group for group in space.singles if (more := wider(config, group, 1))}
        options = sorted(alone, key=lambda x: price(x, target))
        groups = [alone[option] for option in options]
        for group in groups:
            options.append(config := wider(config, group, 1) or config)
        options.sort(key=lambda x: price(x, target))
        for most in (_SAFE_LOAD, 1):
            if mended := next((option for option in options if load(option) <= most), None):
                for group in reversed(groups):  # take back the bits that did not help
                    sizes = {knob: size(design.config, knob) for knob in group}
                    if (less := legal(mended, sizes.items())) and load(less) <= most:
                        mended = less
                return mended
    shapes = (legal(design.config, shape) for shape in examiner.spec.shapes)
    dearer = [x for x in shapes if x and price(x, target) > price(design.config, target)]
    dearer.sort(key=lambda x: price(x, target))
    return next((option for option in dearer if load(option) <= 1), design.config)
