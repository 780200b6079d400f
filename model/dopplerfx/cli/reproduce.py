"""Redo the paper's table and figures, and compare every method with the bound.

Writes Table I, the paper's three figures, the RMSE of each method on Clarke fading and on other
channels, and what a channel filter gains from the estimate, as PNG and CSV. The default run takes
several minutes of CPU time.
"""

import argparse

from ..support.checks import check_int
from .options import add_out, output_folder

MAX_DRAWS = 5000  # all draws stay in memory, for the percentiles
SHOWN_SNRS_DB = (5, 15)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_out(parser)
    add("--draws", metavar="N", type=int, default=100, help="channels for a point (default: 100)")
    add("--seed", metavar="N", type=int, default=1, help="of the channels (default: 1)")
    add("--jobs", metavar="N", type=int, help="processes (default: one for each core)")


def run(args: argparse.Namespace) -> int:
    from joblib import cpu_count

    from ..reproduce.report import write_report
    from ..reproduce.studies import DOPPLERS_HZ, FRAME, SNR_METHODS
    from ..reproduce.tables import where

    draws = check_int("--draws", args.draws, 1, MAX_DRAWS)
    seed = check_int("--seed", args.seed, 0, 2**63 - 1)
    jobs = cpu_count() if args.jobs is None else check_int("--jobs", args.jobs, 1, 1024)
    with output_folder(args).staged() as folder:
        rmse = write_report(folder, draws, seed, min(jobs, draws))["rmse"]
        names = sorted(path.name for path in folder.iterdir())

    print(f"RMSE after {FRAME} symbols, in % of the true Doppler; draws: {draws}")
    print(" " * 13 + "".join(f"{name:>10}" for name in (*SNR_METHODS, "bound")))
    for fd_hz in DOPPLERS_HZ:
        for snr_db in SHOWN_SNRS_DB:
            rows = where(rmse, fd_hz=fd_hz, snr_db=snr_db)
            values = [*(row["rmse_percent"] for row in rows), rows[0]["bound_percent"]]
            print(f"{fd_hz} Hz, {snr_db:2} dB" + "".join(f"{value:10.2f}" for value in values))
    print(f"{args.out}: {', '.join(names)}")
    return 0
