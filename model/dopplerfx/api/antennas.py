"""One result from several antennas, each of which has an estimator of its own.

Side by side in one vector, the antennas' paths would add up to more than `max_rank`.
"""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ..words.flags import Flag
from ..words.readings import Readings


def pooled(antennas: Sequence[Readings]) -> Readings:
    """The mean Doppler of the valid results, with the other fields of the one nearest to it.

    A lone valid result may be luck, so at least half of the antennas that are not silent must
    have one. Otherwise the result is that of the first antenna that says why it has none.
    """
    if len(antennas) == 1:
        return antennas[0]
    every = Readings(*(np.stack([getattr(a, f.name) for a in antennas]) for f in fields(Readings)))
    valid, heard = every.valid, every.flags & int(Flag.SILENCE) == 0
    count = valid.sum(axis=0)
    agreed = (count > 0) & (2 * count >= heard.sum(axis=0))
    mean = np.where(valid, every.doppler, 0).sum(axis=0) / np.maximum(count, 1)
    nearest = np.where(valid, np.abs(every.doppler - mean), np.inf).argmin(axis=0)
    chosen = np.where(agreed, nearest, (heard & ~valid).argmax(axis=0)), np.arange(len(mean))
    result = Readings(*(getattr(every, f.name)[chosen] for f in fields(Readings)))
    return replace(result, doppler=np.where(agreed, mean, result.doppler))
