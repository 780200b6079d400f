"""Run the studies, and fill a folder with their tables and pictures."""

import json
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from ..fixed import ARITHMETIC_REVISION
from ..reference.tracker import Real
from ..support.csvfile import write_csv
from ..support.progress import progress_bar
from ..version import __version__
from . import figures, filters, tables
from .studies import CONFIG, CONVERGENCE, CORE, LOW_SNR, NOT_CLARKE, SNR, STUDIES

FORMAT_VERSION = 1
_EXPERIMENTS = (*STUDIES, filters.FILTERS)  # the place of each is part of its seed


def write_report(folder: Path, draws: int, seed: int, jobs: int) -> dict[str, tables.Table]:
    """Each table by its file's stem. Every draw has its own seed, so `jobs` changes no result."""
    results = []
    work = (delayed(_draw_all)(seed, index) for index in range(draws))
    with progress_bar(draws, "reproduce", "draw") as bar:
        for result in Parallel(jobs, return_as="generator", batch_size=1)(work):
            results.append(result)
            bar.update()
    drawn = {name: np.array([result[name] for result in results]) for name in results[0]}
    measured = {study.name: tables.summary(study, drawn[study.name]) for study in STUDIES}
    parts = {
        "table1": (tables.table_one_beside_the_papers(), figures.table_one),
        "worked_example": (tables.worked_example(), None),
        "fig1_snr": (measured[SNR.name], figures.snr),
        "fig2_low_snr": (measured[LOW_SNR.name], figures.low_snr),
        "fig3_convergence": (measured[CONVERGENCE.name], figures.convergence),
        "rmse": (tables.against_bound(measured[SNR.name]), figures.rmse),
        "core_rmse": (measured[CORE.name], figures.core_rmse),
        "channels": (measured[NOT_CLARKE.name], figures.channels),
        "filter": (filters.summary(drawn[filters.FILTERS.name]), figures.filter_errors),
    }
    for stem, (table, draw) in parts.items():
        write_csv(folder / f"{stem}.csv", table)
        if draw:
            draw(table, folder / f"{stem}.png")
    manifest = {
        "format_version": FORMAT_VERSION,
        "dopplerfx": __version__,
        "arithmetic_revision": ARITHMETIC_REVISION,
        "draws": draws,
        "seed": seed,
        "config": CONFIG.to_dict(),
    }
    (folder / "run.json").write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    return {stem: table for stem, (table, _) in parts.items()}


def _draw_all(seed: int, index: int) -> dict[str, Real]:
    return {each.name: each.draw([seed, i, index]) for i, each in enumerate(_EXPERIMENTS)}
