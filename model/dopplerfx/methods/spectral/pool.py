"""The sums of one round's power spectra, with and without weights: `dfx_pool`.

A level is the sum of a spectrum over all its points. A noise is what that sum would be if every
point were like those of the reference.
"""

from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.facts.spectral import REFERENCE_SHIFT
from ...fixed.arith import Wide, bit_length, round_at, rounded, rounder
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.jit import inlined
from ...fixed.parameters import Parameters
from ...fixed.sites import Sites
from ...fixed.state import new_record
from .goals import DECISION, SITE
from .rules import KNEE_SHIFT, MOST_HALVINGS


class Totals:
    first_level: int
    reference_noise: int  # the larger noise of the first two modes
    least_noise: int  # and the smaller, as measured
    last_noise: int
    signal: int  # the sum of level - noise over the modes


class Pool(NamedTuple):
    pooled: Wide  # [point]
    plain: Wide  # [point]: the same modes without their weights
    totals: Totals


def new_pool(config: Config) -> Pool:
    pooled, plain = np.zeros((2, 2 * config.window), np.int64)
    return Pool(pooled, plain, new_record(Totals))


@inlined
def total(points: Wide) -> int:
    result = 0
    for i in range(len(points)):
        result += points[i]
    return result


@inlined
def reference_sum(points: Wide) -> int:
    end = len(points) >> REFERENCE_SHIFT
    return total(points[:end]) + total(points[len(points) - end :])


@inlined
def add_mode(
    params: Parameters, pool: Pool, power: Wide, column: int, noise_shift: int, sites: Sites
) -> None:
    totals, slips = pool.totals, params.slips
    level, measured = total(power), reference_sum(power) << (REFERENCE_SHIFT - 1)
    if column == 0:
        _start_round(pool, level, measured, slips)
    noise_floor = totals.first_level >> noise_shift
    noise = max(measured, bound(noise_floor, slips, DECISION.noise_floor))
    if column <= bound(1, slips, DECISION.reference_columns):
        totals.reference_noise = max(totals.reference_noise, noise)
    if column <= bound(1, slips, DECISION.least_columns):
        totals.least_noise = min(totals.least_noise, measured)
    totals.last_noise = noise
    totals.signal += level - measured

    # The weight is a power of two near excess / scale**2.
    excess, scale = level - noise - (noise >> 1), level + (noise << KNEE_SHIFT)
    for halvings in range(bound(MOST_HALVINGS, slips, DECISION.most_halvings) + 1):
        if max(excess, 0) << (halvings + 1) > bound(scale, slips, DECISION.halving):
            mean_shift = bit_length(scale) + halvings - (bit_length(len(power)) - 1)
            _add(pool, power, mean_shift - params.formats.pool.frac, sites)
            break


@inlined
def _start_round(pool: Pool, level: int, measured: int, slips: Slips) -> None:
    pool.totals.first_level = level
    if obeyed(slips, DECISION.clear_pooled):
        pool.pooled[:] = 0
    if obeyed(slips, DECISION.clear_plain):
        pool.plain[:] = 0
    if obeyed(slips, DECISION.clear_least):
        pool.totals.least_noise = measured
    if obeyed(slips, DECISION.clear_reference):
        pool.totals.reference_noise = 0
    if obeyed(slips, DECISION.clear_signal):
        pool.totals.signal = 0


@inlined
def _add(pool: Pool, power: Wide, shift: int, sites: Sites) -> None:
    site = sites[SITE.pool]
    if site.watched:  # rare, so the usual loop goes without the checks
        for i in range(len(power)):
            pool.pooled[i] += round_at(power[i], shift, site)
    else:
        r = rounder(shift, site.rounding)
        for i in range(len(power)):
            pool.pooled[i] += rounded(power[i], r)
    for i in range(len(power)):
        pool.plain[i] += power[i]
