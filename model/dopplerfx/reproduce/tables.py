"""The numbers behind every picture, as rows for a CSV file."""

import itertools
import math
from typing import Any

import numpy as np

from ..channel import Scenario
from ..reference.bound import cramer_rao_hz
from ..reference.theory import delay_eigenvalues, table_one, xi
from ..reference.tracker import Real, inverse_j0
from .studies import CONFIG, DOPPLERS_HZ, FRAME, SNRS_DB, Experiment

Table = list[dict[str, Any]]

# J0, eta and their ratio, as the paper prints them.
_PRINTED_TABLE_ONE = {
    0.02: (0.9961, 0.9961, 1.0000),
    0.04: (0.9843, 0.9843, 1.0000),
    0.06: (0.9648, 0.9649, 0.9999),
    0.08: (0.9378, 0.9381, 0.9997),
}


def where(table: Table, **wanted: object) -> Table:
    return [row for row in table if all(row[key] == value for key, value in wanted.items())]


def column(table: Table, name: str) -> Real:
    return np.array([row[name] for row in table], float)


def summary(study: Experiment, draws: Real) -> Table:
    """A row for each cell. A result that is not valid counts as 0 Hz, so it cannot flatter."""
    cells = list(itertools.product(*study.axes.values()))
    table: Table = [dict(zip(study.axes, cell, strict=True)) for cell in cells]
    draws = draws.reshape(len(draws), len(cells))
    hz = np.nan_to_num(draws)
    error = 100 * (hz / column(table, "fd_hz") - 1)
    statistics = {
        "valid_share": np.isfinite(draws).mean(axis=0),
        "mean_hz": hz.mean(axis=0),
        "p10_hz": np.percentile(hz, 10, axis=0),
        "p90_hz": np.percentile(hz, 90, axis=0),
        "first_draw_hz": hz[0],
        "bias_percent": error.mean(axis=0),
        "rmse_percent": np.sqrt(np.mean(error**2, axis=0)),
    }
    for name, values in statistics.items():
        for row, value in zip(table, values.tolist(), strict=True):
            row[name] = value
    return table


def against_bound(snr_table: Table) -> Table:
    table = []
    for fd_hz, snr_db in itertools.product(DOPPLERS_HZ, SNRS_DB):
        bound = 100 * cramer_rao_hz(CONFIG, Scenario(fd_hz=fd_hz, snr_db=snr_db), FRAME) / fd_hz
        for row in where(snr_table, fd_hz=fd_hz, snr_db=snr_db):
            kept = {key: row[key] for key in ("fd_hz", "snr_db", "method", "rmse_percent")}
            table.append(kept | {"bound_percent": bound, "ratio": row["rmse_percent"] / bound})
    return table


def table_one_beside_the_papers() -> Table:
    names = ("printed_j0", "printed_eta", "printed_ratio")
    return [
        row._asdict() | dict(zip(names, _PRINTED_TABLE_ONE[row.fd_ts], strict=True))
        for row in table_one(CONFIG)
    ]


def worked_example() -> Table:
    """The paper's argument, at 600 Hz and 5 dB, that noise leaves eta almost untouched.

    Its relative errors of eta come from rho alone. These come from the exact norms, which also
    hold the cross term of signal and noise.
    """
    scenario = Scenario(fd_hz=600, snr_db=5)
    xi_0, xi_beta = (xi(CONFIG, scenario.fd_hz, lag) for lag in (0, CONFIG.beta))
    modes, noise = delay_eigenvalues(CONFIG, scenario), scenario.noise_power
    rho = noise / math.sqrt(CONFIG.pilots)
    rows: list[tuple[str, float | str, float]] = [
        ("xi_0", 0.9938, xi_0),
        ("xi_beta", 0.9476, xi_beta),
        ("least_rho", 0.0395, rho),
        ("least_rho_r", 0.0099, rho * math.sqrt(len(modes) / CONFIG.pilots)),
    ]
    for method, size, printed in (("frobenius", CONFIG.pilots, 0.0007), ("evd", len(modes), 0.0)):
        powers = xi_0 * np.pad(modes, (0, size - len(modes))) + noise
        eta = float(xi_beta * np.linalg.norm(modes) / np.linalg.norm(powers))
        hz = float(inverse_j0(eta)) / (2 * math.pi * CONFIG.beta * CONFIG.symbol_period)
        rows.append((f"{method}_eta_relative_error", printed, 1 - eta * xi_0 / xi_beta))
        rows.append((f"{method}_bias_percent", "", 100 * (hz / scenario.fd_hz - 1)))
    kept = xi(CONFIG, 0.1 / CONFIG.symbol_period, 0)
    rows.append(("sir_db_at_fd_ts_0.1", 17.8, 10 * math.log10(kept / (1 - kept))))
    return [dict(zip(("quantity", "printed", "computed"), row, strict=True)) for row in rows]
