"""Tries a winner on draws that had no part in choosing it, and widens it if it fails there."""

from dataclasses import dataclass

from ..config import Config
from .examiner import Exam, Examiner
from .space import Space, price, wider
from .spec import CONFIRMATIONS

_MOST_REPAIRS = 3  # after one failed confirmation
_SAFE_LOAD = 0.9


@dataclass(frozen=True)
class Design:
    config: Config
    stage: int
    exam: Exam
    rejections: tuple[str, ...]  # why each earlier stage failed

    @property
    def confirmed(self) -> bool:
        return self.exam.verdict.load <= 1


def confirm(examiner: Examiner, space: Space, config: Config) -> Design:
    """Draws that have guided a repair are spent: the repaired design gets new ones."""
    rejections: list[str] = []
    stage = 1
    while True:
        design = Design(config, stage, examiner.examine([config], stage)[0], tuple(rejections))
        if design.confirmed or stage == CONFIRMATIONS or not examiner.can_confirm(stage + 1):
            return design
        config = _repaired(examiner, space, design)
        if config == design.config:  # or it would be tried again and again until it had luck
            return design
        rejections.append(design.exam.verdict.reason)
        stage += 1


def _repaired(examiner: Examiner, space: Space, design: Design) -> Config:
    """The cheapest widening that mends the failure, with room to spare if any has it."""
    tile, failed = examiner.spec.setup.tile, design.exam.verdict.failed
    config = design.config
    for _ in range(_MOST_REPAIRS):
        alone = {more: group for group in space.singles if (more := wider(config, group, 1))}
        options = list(alone)
        # Besides a bit for each group alone: for the two cheapest, the three cheapest, and so on.
        for option in sorted(alone, key=lambda x: price(x, tile)):
            config = wider(config, alone[option], 1) or config
            options.append(config)
        options = sorted(dict.fromkeys(options), key=lambda x: price(x, tile))
        barely = None
        for option in options:
            load = examiner.examine([option], design.stage, failed)[0].verdict.load
            if load <= _SAFE_LOAD:
                return option
            barely = barely or (option if load <= 1 else None)
        if barely:
            return barely
    return design.config
