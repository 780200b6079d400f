"""The OFDM link sample by sample, so that ICI and ISI arise as they do on the air."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..config import Config
from .fading import Complex, Real, complex_normal
from .paths import Paths, blocks, check_symbols, pilot_tones, steering
from .receiver import Receiver, draw_receiver
from .scenario import Scenario
from .schedule import draw_times
from .seeds import Seed, generators

_QPSK = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / math.sqrt(2)
_BPSK = np.array([1 + 0j, -1 + 0j])


@dataclass(frozen=True)
class Link:
    received: Complex  # [symbols, pilots], lowest tone first
    known: Complex  # [symbols, pilots], of unit modulus
    samples: Complex  # [symbols, cp_length + fft_size], prefix first

    @property
    def estimates(self) -> Complex:
        """Least-squares estimates, `[symbols, pilots]`."""
        return self.received * self.known.conj()


class _Transmitter:
    """Random pilots and QPSK data, in a loop two symbols longer than the run.

    The spare symbols are the neighbours that the first and the last symbol hear.
    """

    def __init__(
        self,
        config: Config,
        modulation: str,
        symbols: int,
        receiver: Receiver,
        rng: np.random.Generator,
    ) -> None:
        self._tones, self._combs = pilot_tones(config), np.zeros(symbols + 2, np.int64)
        if receiver.combs is not None:
            self._combs[:symbols] = receiver.combs
        self.data = rng.integers(4, size=(symbols + 2, config.fft_size), dtype=np.uint8)
        shape = (symbols + 2, config.pilots)
        if modulation == "phase":
            self.known = np.exp(2j * np.pi * rng.random(shape))
        else:
            self.known = rng.choice(_BPSK if modulation == "bpsk" else _QPSK, shape)

    def spectra(self, symbol: NDArray[np.int64]) -> Complex:
        rows = symbol % len(self.data)
        spectra = _QPSK[self.data[rows]]
        np.put_along_axis(spectra, self.tones(rows), self.known[rows], axis=1)
        return spectra

    def tones(self, rows: NDArray[np.int64] | slice) -> NDArray[np.int64]:
        """The FFT bins of the pilots, `[rows, pilots]`."""
        return (self._tones + self._combs[rows, None]) % self.data.shape[1]


def draw_link(config: Config, scenario: Scenario, symbols: int, seed: Seed) -> Link:
    """The channel has unit mean power, and `snr_db` holds per tone and per sample alike."""
    length = config.fft_size + config.cp_length
    symbols = check_symbols(symbols, length)
    fading_rng, noise_rng, data_rng = generators(seed)
    times = draw_times(config, scenario, symbols, seed)
    receiver = draw_receiver(config, scenario, symbols, seed, times)
    paths = Paths(config, scenario, symbols, fading_rng, times, receiver.delays)
    transmitter = _Transmitter(config, scenario.modulation, symbols, receiver, data_rng)
    samples = np.empty((symbols, length), complex)
    received = np.empty((symbols, config.pilots), complex)
    for block in blocks(symbols, length):
        time = np.arange(block.start * length, block.stop * length)
        # Only the symbols with pilots are simulated, back to back, but each fades at its own time.
        real_time = paths.starts(time // length) + time % length
        gains = paths.gains(real_time)
        signal = math.sqrt(scenario.noise_power) * complex_normal(noise_rng, 1, len(time))[0]
        for tap in range(len(scenario.taps)):
            signal += gains[:, tap] * _delayed(transmitter, paths, tap, time, real_time)
        samples[block] = signal.reshape(-1, length)
        if receiver.gains is not None:
            samples[block] *= receiver.gains[block, None]
        spectra = fft.fft(samples[block, config.cp_length :], norm="ortho")
        received[block] = np.take_along_axis(spectra, transmitter.tones(block), axis=1)
    return Link(received, transmitter.known[:symbols], samples)


def _delayed(
    transmitter: _Transmitter, paths: Paths, tap: int, time: NDArray[np.int64], real_time: Real
) -> Complex:
    """The continuous-time waveform, delayed and then sampled, which needs no interpolator."""
    config = paths.config
    sent = time - (paths.start_delays[tap] + paths.drift[tap] * real_time)
    sent -= paths.added(time // paths.length)
    source = np.floor(sent / paths.length).astype(np.int64)
    heard = np.arange(source.min(), source.max() + 1)
    tones = fft.ifftshift(np.arange(config.fft_size) - config.fft_size // 2)
    response = steering(config, tones, paths.delays(heard)[:, tap])
    bodies = fft.ifft(transmitter.spectra(heard) * response, norm="ortho")
    phase = (time - source * paths.length - config.cp_length) % config.fft_size
    return bodies[source - heard[0], phase]
