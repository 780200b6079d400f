"""Progress bars on standard error."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(total: int, label: str, unit: str, scaled: bool = False) -> Any:
    """A tqdm bar that stays away for quick jobs, and in a log moves every ten seconds."""
    terminal = sys.stderr.isatty()
    return tqdm(
        total=total,
        desc=label,
        unit=unit,
        unit_scale=scaled,
        delay=1 if terminal else 5,
        mininterval=0.2 if terminal else 10,
        miniters=0,
        smoothing=0,
        leave=not terminal,
        dynamic_ncols=terminal,
        bar_format=None if terminal else "{desc}: {percentage:.0f} % after {elapsed}\n",
    )
