"""A greedy descent on price that never leaves the limits, and trades bits where it gets stuck."""

from collections.abc import Iterator

from ..config import Config
from .examiner import Examiner
from .space import Group, Space, narrower, wider, width
from .target import FREE, Price, price

_FIRST_STEP = 4  # bits
_TRADED = 4  # how many of the dearest groups a trade tries to narrow
# Of the memory. A bit inside the tracker's loop that saves less is not worth the lost stability.
_LEAST_SHARE = 0.001


class Search:
    """`best` always meets the limits, so running out of candidates only ends the search early."""

    def __init__(self, examiner: Examiner, space: Space, start: Config, candidates: int) -> None:
        self.examiner, self.space, self.best = examiner, space, start
        self._last = len(examiner.searched) + candidates
        self.cut_short = False

    def run(self) -> Config:
        self._shed_units()
        # The first signal to be narrowed would take all the error allowed, so go halfway first.
        self._descend(_FIRST_STEP, (1 + max(self.examiner.search(self.best).load, 0)) / 2)
        self._descend(1, 1.0)
        while any(self._take(config, 1.0) for config in self._trades()):
            self._descend(1, 1.0)
        self._give_back()
        return self.best

    def _give_back(self) -> None:
        """Bits beyond the base's that cost no tile or memory still cost logic."""
        base = self.examiner.spec.setup.config
        for group in self.space.singles:
            extra = width(self.best, group) - width(base, group)
            config = narrower(self.best, group, extra) if extra > 0 else None
            if config and self._saving(config).paid >= FREE.paid:
                self._take(config, 1.0)

    def _take(self, config: Config, most_load: float) -> bool:
        if config not in self.examiner.searched and len(self.examiner.searched) >= self._last:
            self.cut_short = True
            return False
        if self.examiner.search(config).load > most_load:
            return False
        self.best = config
        return True

    def _saving(self, config: Config) -> Price:
        target = self.examiner.spec.target
        return price(self.best, target).saving(price(config, target))

    def _shed_units(self) -> None:
        """Tiles and RAM blocks fall only at a few widths, so jump straight to the next of those."""

        def gain(config: Config) -> tuple[int, ...]:
            saving = self._saving(config)
            return *saving.units, -saving.words

        while True:
            jumps = [config for group in self.space.groups if (config := self._fewer_units(group))]
            jumps.sort(key=gain, reverse=True)
            if not any(self._take(config, 1.0) for config in jumps):
                return

    def _fewer_units(self, group: Group) -> Config | None:
        bits = 1
        while config := narrower(self.best, group, bits):
            if self._saving(config).units > FREE.units:
                break
            bits += 1
        return config

    def _descend(self, first_step: int, most_load: float) -> None:
        """Narrow whatever saves most for each bit. A failure halves that step, down to 0."""
        steps = dict.fromkeys(self.space.groups, first_step)
        while moves := list(self._moves(steps)):
            _, group, config = max(moves, key=lambda move: move[0])
            if not self._take(config, most_load):
                steps[group] //= 2

    def _moves(self, steps: dict[Group, int]) -> Iterator[tuple[tuple[float, ...], Group, Config]]:
        for group in steps:
            while steps[group] and not (config := narrower(self.best, group, steps[group])):
                steps[group] //= 2
            if steps[group] and config and self._is_worth_trying(config, group, steps[group]):
                saving = self._saving(config)
                bits = saving.words if group not in self.space.singles else steps[group]
                yield (*saving.units, saving.memory_bits / bits), group, config

    def _is_worth_trying(self, config: Config, group: Group, step: int) -> bool:
        memory_bits = price(self.best, self.examiner.spec.target).memory_bits
        least = _LEAST_SHARE * memory_bits * step if group[0] in self.space.datapath else 0
        return self._saving(config).paid > (*FREE.units, least)

    def _trades(self) -> Iterator[Config]:
        """One bit less in a dear group, paid for by more bits in cheaper ones."""
        lowered = [(narrower(self.best, group, 1), group) for group in self.space.groups]
        dearest = sorted(
            ((config, group) for config, group in lowered if config),
            key=lambda pair: self._saving(pair[0]),
            reverse=True,
        )
        for config, group in dearest[:_TRADED]:
            others = [other for other in self.space.singles if not set(other) & set(group)]
            raised = [(more, other) for other in others if (more := wider(config, other, 1))]
            raised.sort(key=lambda pair: self._saving(pair[0]), reverse=True)
            # As many of the cheapest as half the saving buys, and then each dearer one singly.
            saving = self._saving(config)
            bundle, left_out = config, []
            for single, other in raised:
                more = wider(bundle, other, 1)
                if more and self._saving(more).paid > (*saving.units, saving.memory_bits // 2):
                    bundle = more
                else:
                    left_out.append(single)
            for trade in (bundle, *left_out):
                if self._saving(trade).paid > FREE.paid:
                    yield trade
