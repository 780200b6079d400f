"""The blocks of `refined`, for eta**2 = num / den: `dfx_means`, `dfx_noise` and `dfx_refined`.

`reference/refined.py` is the same in floating point, and says why each step is there.
"""

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..words.flags import Flag
from ..words.format import Format
from .arith import Wide, Words, limit, requantize, requantized, requantizer, round_at, saturations
from .core import Core, Wires, blank_correlation, copy, zeros
from .decisions import DECISION, Slips, bound, obeyed
from .jit import compiled, inlined
from .mdl import decibels, log2
from .parameters import Parameters
from .probes import track_and_probe
from .sites import SITE, Sites
from .square import square

RE, IM, ENERGY = range(3)
POWER, CHANGE = range(2)  # in the place of mode 0, lag 0
NO_PAIR = -1  # in the place of a gain, for a lag whose means must stay as they are


class RefinedCore(Core):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        # [mode, lag index, re/im/energy]
        self.means = zeros(config.max_rank, 1 + len(self.method.lags), 3)
        self.gain_shifts = zeros(len(self.method.lags)) + config.mean_shift

    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        z, (power, change) = self.blank_probes(len(h)), zeros(2, len(h))
        state = self.params, self.history, self.subspaces[0]
        track_and_probe(*state, h, diag, z, power, change, flags, self.sites)
        return self.modes(z, power, change, flags)

    def blank_probes(self, symbols: int) -> Wide:
        """[symbol, mode, lag index, re/im]"""
        return zeros(symbols, *self.means.shape[:2], 2)

    @staticmethod
    def modes(z: Wide, power: Wide, change: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        return {
            "probe_re": z[..., 0],
            "probe_im": z[..., 1],
            "power": power,
            "change": change,
            "held": copy(flags & int(Flag.HELD) != 0),
        }

    def refined(self, wires: Wires) -> Wires:
        modes, out = wires["modes"], blank_correlation(wires)
        z, power, change = probes_of(modes), copy(modes["power"]), copy(modes["change"])
        num, den, lag, snr, flags = (out[name] for name in ("num", "den", "lag", "snr", "flags"))
        state = self.params, self.gain_shifts, self.means
        _correlate(*state, z, power, change, num, den, lag, snr, flags, self.sites)
        return {"corr": dict(out)}


def probes_of(modes: dict[str, NDArray[np.integer]]) -> Wide:
    return np.stack([modes["probe_re"], modes["probe_im"]], axis=-1, dtype=np.int64)


@compiled
def _correlate(
    params: Parameters,
    gain_shifts: Wide,
    means: Wide,
    z: Wide,
    power: Wide,
    change: Wide,
    num: Wide,
    den: Wide,
    lag: Wide,
    snr: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    for n in range(len(z)):
        if flags[n] & Flag.HELD.value:
            continue
        flags[n] |= update_means(params, means, gain_shifts, z[n], power[n], change[n], sites)
        heard, noise, total, snr[n] = first_pass(params, means, sites)
        if not heard:
            flags[n] |= Flag.NO_SIGNAL.value
            continue
        for i in range(1, means.shape[1]):
            num[n], den[n] = later_pass(params, means, i, noise, total, sites)
            lag[n] = params.lags[i - 1]
            if 3 * num[n] < bound(2 * den[n], params.slips, DECISION.next_lag):
                break


@inlined
def update_means(
    params: Parameters,
    means: Wide,
    gain_shifts: Wide,
    z: Wide,
    power: int,
    change: int,
    sites: Sites,
) -> int:
    """Return the flag of a saturation. The two energies go with the first lag.

    Every sample is formed at twice its value, so that the halves cost no bit.
    """
    f, before = params.formats, saturations(sites)
    if gain_shifts[0] != NO_PAIR:
        for part, twice in ((POWER, 2 * power), (CHANGE, change)):
            sample = requantize(twice, 2 * f.h.frac + 1, f.mean, sites[SITE.energy_sample])
            _leak(means[0, 0], part, sample, gain_shifts[0], sites)
    to_mean = requantizer(2 * f.z.frac + 1, f.mean, sites[SITE.mode_sample])
    for k in range(len(means)):
        z0_re, z0_im = z[k, 0, 0], z[k, 0, 1]
        for i in range(1, means.shape[1]):
            if gain_shifts[i - 1] == NO_PAIR:
                continue
            z_re, z_im = z[k, i, 0], z[k, i, 1]
            re = 2 * (z0_re * z_re + z0_im * z_im)
            im = 2 * (z0_im * z_re - z0_re * z_im)
            energy = z0_re**2 + z0_im**2 + z_re**2 + z_im**2
            for part, twice in ((RE, re), (IM, im), (ENERGY, energy)):
                sample = requantized(twice, to_mean, sites[SITE.mode_sample])
                _leak(means[k, i], part, sample, gain_shifts[i - 1], sites)
    return Flag.SATURATED.value if saturations(sites) != before else 0


@inlined
def _leak(mean: Wide, part: int, sample: int, gain_shift: int, sites: Sites) -> None:
    mean[part] += round_at(sample - mean[part], gain_shift, sites[SITE.leak])


@inlined
def first_pass(params: Parameters, means: Wide, sites: Sites) -> tuple[bool, int, int, int]:
    """From the first lag: whether there is a signal, the noise, the modes' energy and the SNR."""
    re, im, total = means[:, 1, RE].sum(), means[:, 1, IM].sum(), means[:, 1, ENERGY].sum()
    noise, snr = _noise(params, means, total - re, sites)
    num, den = _squares(params, re, im, total, sites)
    return 4 * num > bound(den, params.slips, DECISION.heard), noise, total, snr


@inlined
def later_pass(
    params: Parameters, means: Wide, i: int, noise: int, total: int, sites: Sites
) -> tuple[int, int]:
    """eta**2 at lag index i, as a numerator and a denominator."""
    re, im, energy = _pool(means, i, noise, total, params.slips)
    return _squares(params, re, im, energy, sites)


@inlined
def _noise(params: Parameters, means: Wide, in_basis: int, sites: Sites) -> tuple[int, int]:
    """The noise power in one dimension, and the SNR in dB."""
    f, energies = params.formats, means[0, 0]
    not_negative = Format(False, f.mean.word - 1, f.mean.frac)
    residual = limit(energies[CHANGE] - in_basis, not_negative, sites[SITE.residual])
    noise = residual // (params.pilots - len(means))
    signal = energies[POWER] // params.pilots - noise
    site = sites[SITE.snr_log]
    octaves = log2(params, max(signal, bound(1, params.slips, DECISION.least_signal)), site)
    octaves -= log2(params, max(noise, bound(1, params.slips, DECISION.least_noise)), site)
    return noise, decibels(params, octaves, sites)


@inlined
def _pool(means: Wide, i: int, noise: int, total: int, slips: Slips) -> tuple[int, int, int]:
    """A mode's weight of 4 halves above an eighth of the energy, and again above a quarter."""
    strongest, strong = (
        bound(total, slips, DECISION.strongest),
        bound(total, slips, DECISION.strong),
    )
    re = im = energy = 0
    for k in range(len(means)):
        strength = means[k, 1, ENERGY]
        weight = 1 if 4 * strength > strongest else 2 if 8 * strength > strong else 4
        re += weight * means[k, i, RE]
        im += weight * means[k, i, IM]
        energy += weight * (means[k, i, ENERGY] - noise)
    return re, im, energy


@inlined
def _squares(params: Parameters, re: int, im: int, energy: int, sites: Sites) -> tuple[int, int]:
    re, im = abs(re), abs(im)
    energy = max(energy, 0) if obeyed(params.slips, DECISION.least_energy) else abs(energy)
    any_bits, site = re | im | energy, sites[SITE.corr]
    num = square(params, re, any_bits, site) + square(params, im, any_bits, site)
    return num, square(params, energy, any_bits, site)
