"""The correlation of `refined`, eta**2 = num / den: `dfx_means`, `dfx_noise` and `dfx_refined`.

`reference/refined.py` is the same in floating point, and says why each step is there.
"""

import numpy as np

from ..config import REFINED_LAGS, Config
from ..config.formats import Format
from ..words.flags import Flag
from ..words.streams import SNR
from .arith import Wide, clamp, requantize, round_shift
from .jit import compiled, inlined
from .mdl import log2
from .parameters import ROW, Parameters
from .square import square
from .tracker import saturations

RE, IM, ENERGY = range(3)
POWER, CHANGE = range(2)  # in the place of mode 0, lag 0
DB_PER_OCTAVE, DB_FRAC = 12330, 12  # 10 log10(2)


def new_means(config: Config) -> Wide:
    """[mode, lag index, re/im/energy]"""
    return np.zeros((config.max_rank, 1 + len(REFINED_LAGS), 3), np.int64)


@compiled
def refined(
    params: Parameters,
    means: Wide,
    z: Wide,
    power: Wide,
    change: Wide,
    num: Wide,
    den: Wide,
    lag: Wide,
    snr: Wide,
    flags: Wide,
    stats: Wide,
) -> None:
    for n in range(len(z)):
        if flags[n] & Flag.HELD.value:
            continue
        before = saturations(stats)
        _update(params, means, z[n], power[n], change[n], stats[ROW.mean])
        if saturations(stats) != before:
            flags[n] |= Flag.SATURATED.value

        re, im, total = means[:, 1, RE].sum(), means[:, 1, IM].sum(), means[:, 1, ENERGY].sum()
        noise, snr[n] = _noise(params, means[0, 0], total - re, len(means))
        first_num, first_den = _squares(params, re, im, total)
        if 4 * first_num <= first_den:
            flags[n] |= Flag.NO_SIGNAL.value
            continue
        for i in range(1, means.shape[1]):
            re, im, energy = _pool(means, i, noise, total)
            num[n], den[n] = _squares(params, re, im, energy)
            lag[n] = 1 << (i - 1)
            if 3 * num[n] < 2 * den[n]:
                break


@inlined
def _update(params: Parameters, means: Wide, z: Wide, power: int, change: int, stats: Wide) -> None:
    """Every sample is formed at twice its value, so that the halves cost no bit."""
    f = params.formats
    _leak(params, means[0, 0], POWER, 2 * power, 2 * f.h.frac + 1, stats)
    _leak(params, means[0, 0], CHANGE, change, 2 * f.h.frac + 1, stats)
    frac = 2 * f.z.frac + 1
    for k in range(len(means)):
        z0_re, z0_im = z[k, 0, 0], z[k, 0, 1]
        for i in range(1, means.shape[1]):
            z_re, z_im, mean = z[k, i, 0], z[k, i, 1], means[k, i]
            _leak(params, mean, RE, 2 * (z0_re * z_re + z0_im * z_im), frac, stats)
            _leak(params, mean, IM, 2 * (z0_im * z_re - z0_re * z_im), frac, stats)
            _leak(params, mean, ENERGY, z0_re**2 + z0_im**2 + z_re**2 + z_im**2, frac, stats)


@inlined
def _leak(params: Parameters, mean: Wide, part: int, twice: int, frac: int, stats: Wide) -> None:
    sample = requantize(twice, frac, params.formats.mean, params.rounding, stats)
    mean[part] += round_shift(sample - mean[part], params.mean_shift, params.rounding)


@inlined
def _noise(params: Parameters, energies: Wide, in_basis: int, max_rank: int) -> tuple[int, int]:
    """The noise power in one dimension, and the SNR in dB."""
    f = params.formats
    residual = clamp(energies[CHANGE] - in_basis, Format(False, f.mean.word - 1, f.mean.frac))
    noise = residual // (params.pilots - max_rank)
    signal = energies[POWER] // params.pilots - noise
    octaves = log2(params, max(signal, 1)) - log2(params, max(noise, 1))
    decibels = round_shift(
        octaves * DB_PER_OCTAVE, f.log.frac + DB_FRAC - SNR.frac, params.rounding
    )
    return noise, clamp(decibels, SNR)


@inlined
def _pool(means: Wide, i: int, noise: int, total: int) -> tuple[int, int, int]:
    """A mode's weight of 4 halves above an eighth of the energy, and again above a quarter."""
    re = im = energy = 0
    for k in range(len(means)):
        strength = means[k, 1, ENERGY]
        weight = 1 if 4 * strength > total else 2 if 8 * strength > total else 4
        re += weight * means[k, i, RE]
        im += weight * means[k, i, IM]
        energy += weight * (means[k, i, ENERGY] - noise)
    return re, im, energy


@inlined
def _squares(params: Parameters, re: int, im: int, energy: int) -> tuple[int, int]:
    re, im, energy = abs(re), abs(im), max(energy, 0)
    any_bits = re | im | energy
    return square(params, re, any_bits) + square(params, im, any_bits), square(
        params, energy, any_bits
    )
