"""The running means of `refined`, and what it reads from them: `dfx_means` and `dfx_noise`."""

from typing import NamedTuple

import numpy as np

from ...fixed.arith import Wide, limit, requantize, requantized, requantizer, round_at, saturations
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.jit import inlined
from ...fixed.mdl import decibels, log2
from ...fixed.parameters import Parameters
from ...fixed.sites import Sites
from ...fixed.state import new_record
from ...words.flags import Flag
from ...words.format import Format
from ..correlating.square import square
from .goals import DECISION, SITE

NO_PAIR = -1  # in the place of a gain, for a lag whose means must stay as they are


class Energies:
    power: int  # of H(n)
    change: int  # half that of H(n) - H(n - first lag)


class Means(NamedTuple):
    """The first three are [mode, lag index], and re + j im is of z(n) conj(z(n - lag))."""

    re: Wide
    im: Wide
    energy: Wide  # of z(n) and z(n - lag), halved
    whole: Energies  # of all the pilots
    gain_shifts: Wide  # [lag index]


def new_means(modes: int, lags: int, gain_shift: int) -> Means:
    re, im, energy = np.zeros((3, modes, lags), np.int64)
    return Means(re, im, energy, new_record(Energies), np.full(lags, gain_shift, np.int64))


@inlined
def update_means(
    params: Parameters, means: Means, z: Wide, power: int, change: int, sites: Sites
) -> int:
    """Return the flag of a saturation. The two energies go with the first lag.

    Every sample is formed at twice its value, so that the halves cost no bit.
    """
    f, before, whole = params.formats, saturations(sites), means.whole
    if means.gain_shifts[0] != NO_PAIR:
        frac, site = 2 * f.h.frac + 1, sites[SITE.energy_sample]
        power = requantize(2 * power, frac, f.mean, site)
        change = requantize(change, frac, f.mean, site)
        whole.power += _leak(power - whole.power, means.gain_shifts[0], sites)
        whole.change += _leak(change - whole.change, means.gain_shifts[0], sites)
    site = sites[SITE.mode_sample]
    to_mean = requantizer(2 * f.z.frac + 1, f.mean, site)
    for i in range(len(means.gain_shifts)):
        gain_shift = means.gain_shifts[i]
        if gain_shift == NO_PAIR:
            continue
        for k in range(len(z)):
            z0_re, z0_im = z[k, 0, 0], z[k, 0, 1]
            z_re, z_im = z[k, 1 + i, 0], z[k, 1 + i, 1]
            re = requantized(2 * (z0_re * z_re + z0_im * z_im), to_mean, site)
            im = requantized(2 * (z0_im * z_re - z0_re * z_im), to_mean, site)
            energy = requantized(z0_re**2 + z0_im**2 + z_re**2 + z_im**2, to_mean, site)
            means.re[k, i] += _leak(re - means.re[k, i], gain_shift, sites)
            means.im[k, i] += _leak(im - means.im[k, i], gain_shift, sites)
            means.energy[k, i] += _leak(energy - means.energy[k, i], gain_shift, sites)
    return Flag.SATURATED.value if saturations(sites) != before else 0


@inlined
def _leak(error: int, gain_shift: int, sites: Sites) -> int:
    return round_at(error, gain_shift, sites[SITE.leak])


@inlined
def first_pass(params: Parameters, means: Means, sites: Sites) -> tuple[bool, int, int, int]:
    """From the first lag: whether there is a signal, the noise, the modes' energy and the SNR."""
    re, im, total = means.re[:, 0].sum(), means.im[:, 0].sum(), means.energy[:, 0].sum()
    noise, snr = _noise(params, means, total - re, sites)
    num, den = _squares(params, re, im, total, sites)
    return 4 * num > bound(den, params.slips, DECISION.heard), noise, total, snr


@inlined
def later_pass(
    params: Parameters, means: Means, i: int, noise: int, total: int, sites: Sites
) -> tuple[int, int]:
    """eta**2 at lag index i, as a numerator and a denominator."""
    re, im, energy = _pool(means, i, noise, total, params.slips)
    return _squares(params, re, im, energy, sites)


@inlined
def _noise(params: Parameters, means: Means, in_basis: int, sites: Sites) -> tuple[int, int]:
    """The noise power in one dimension, and the SNR in dB."""
    f = params.formats
    not_negative = Format(False, f.mean.word - 1, f.mean.frac)
    residual = limit(means.whole.change - in_basis, not_negative, sites[SITE.residual])
    noise = residual // (params.pilots - len(means.re))
    signal = means.whole.power // params.pilots - noise
    site = sites[SITE.snr_log]
    octaves = log2(params, max(signal, bound(1, params.slips, DECISION.least_signal)), site)
    octaves -= log2(params, max(noise, bound(1, params.slips, DECISION.least_noise)), site)
    return noise, decibels(params, octaves, sites[SITE.snr])


@inlined
def _pool(means: Means, i: int, noise: int, total: int, slips: Slips) -> tuple[int, int, int]:
    """A mode's weight of 4 halves above an eighth of the energy, and again above a quarter."""
    strongest = bound(total, slips, DECISION.strongest)
    strong = bound(total, slips, DECISION.strong)
    re = im = energy = 0
    for k in range(len(means.re)):
        strength = means.energy[k, 0]
        weight = 1 if 4 * strength > strongest else 2 if 8 * strength > strong else 4
        re += weight * means.re[k, i]
        im += weight * means.im[k, i]
        energy += weight * (means.energy[k, i] - noise)
    return re, im, energy


@inlined
def _squares(params: Parameters, re: int, im: int, energy: int, sites: Sites) -> tuple[int, int]:
    re, im = abs(re), abs(im)
    energy = max(energy, 0) if obeyed(params.slips, DECISION.least_energy) else abs(energy)
    any_bits, site = re | im | energy, sites[SITE.corr]
    num = square(params, re, any_bits, site) + square(params, im, any_bits, site)
    return num, square(params, energy, any_bits, site)
