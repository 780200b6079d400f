"""The vector operations against exact arithmetic, at lengths that do and do not fill the lanes."""

import numpy as np
import pytest

from dopplerfx import Config, Model
from dopplerfx.fixed.simd_llvm import WIDTH
from dopplerfx.fixed.state import aligned_zeros


@pytest.mark.parametrize("pilots", range(WIDTH, 4 * WIDTH + 2))
def test_every_length_is_read_and_written_to_its_end_and_no_further(pilots):
    """The rows of each array adjoin, so a lane that strayed would change its neighbour."""
    config = Config(method="paper", pilots=pilots, max_rank=2, lanes=1)
    f, rng = config.formats, np.random.default_rng(pilots)
    rx, known = rng.integers(-(2**13), 2**13, (2, 3, pilots, 2))
    stages = Model(config, trace=True).process_words(rx, known)

    def numbers(words):
        return words[..., 0] + 1j * words[..., 1]  # every sum here is exact in 53 bits

    h = numbers(stages.words("h"))
    assert np.array_equal(h, np.round(numbers(rx) * numbers(known).conj() / 2**f.pilot.frac))
    q, z = (numbers(stages.words(name))[:, 0] for name in ("q", "z"))
    exact = np.einsum("npk,np->nk", q[:-1].conj(), h[1:])
    assert np.array_equal(z[1:], np.round(exact / 2 ** (f.q.frac + f.h.frac - f.z.frac)))
    assert np.abs(z[1:]).min() > 0


def test_state_starts_on_a_cache_line():
    arrays = [aligned_zeros((3, 2, size), np.int32) for size in range(1, 9)]
    assert {array.ctypes.data % 64 for array in arrays} == {0}
    assert not any(array.any() for array in arrays)
