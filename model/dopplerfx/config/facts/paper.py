"""What `paper` is. `methods/paper` implements it."""

from .base import Words
from .correlating import CorrelatingFacts, correlating_blocks


class PaperFacts(CorrelatingFacts):
    """It starts at once, taking the symbols before the first as zero."""

    name = "paper"
    own_blocks = correlating_blocks(name)
    trackers = 2
    unused_settings = ("formats.mean",)

    @property
    def lags(self) -> tuple[int, ...]:
        return (self.config.beta,)

    @property
    def warmup(self) -> int:
        return self.config.warmup

    def modes_stream(self) -> Words:
        diag = self.config.formats.diag
        return self.config.max_rank, {"diag": diag, "diag_beta": diag}
