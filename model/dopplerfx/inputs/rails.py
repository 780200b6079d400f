"""A recording that has clipped: its values pile up at the peak, with more just under it."""

import numpy as np

_NEAR = 15 / 16  # of the peak


class RailMeter:
    def __init__(self) -> None:
        self._on_rail = self._near = self._row = 0

    def add(self, scaled: np.ndarray) -> None:
        """Received values, divided by their largest real or imaginary part."""
        parts = np.abs(scaled.view(np.float64))
        self._on_rail += int(np.count_nonzero(parts == 1))
        self._near += int(np.count_nonzero((parts >= _NEAR) & (parts < 1)))
        self._row = parts[0].size

    def found(self) -> bool:
        """A constant channel has nothing near its peak, and a steady tone more near than on it."""
        return self._on_rail > max(self._near, self._row) and self._near > 0
