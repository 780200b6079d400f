"""Make vectors at the paper's size and run the Verilog core against them."""

import argparse
import tempfile
from pathlib import Path

from ..config import METHODS, Config

FD_HZ, SNR_DB, SEED = 400.0, 15.0, 1
SYMBOLS = {"refined": 128, "paper": 72}  # about a minute each in Icarus


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, help="default: both")


def run(args: argparse.Namespace) -> int:
    from ..channel import Scenario
    from ..hdl import tools
    from ..regress.report import conclude, run_and_report
    from ..regress.runner import Runner, make_jobs
    from ..vectors.suite import fading
    from ..vectors.vector_set import open_sets
    from ..vectors.writer import write_set

    tools.require("iverilog")
    with tempfile.TemporaryDirectory(prefix="dopplerfx-") as scratch:
        folder = Path(scratch)
        print(
            f"Making vectors at {FD_HZ:g} Hz and {SNR_DB:g} dB. The first run compiles the model.",
            flush=True,
        )
        for method in [args.method] if args.method else METHODS:
            config = Config(method=method)
            stimulus = fading(config, Scenario(fd_hz=FD_HZ, snr_db=SNR_DB), SYMBOLS[method], SEED)
            write_set(folder / method, config, stimulus.words, stimulus.source)
        sets = open_sets(folder)
        print("Running the Verilog core against them under cocotb.", flush=True)
        jobs = make_jobs(sets, lambda config: ["core"], golden_only=True)
        outcomes = run_and_report(Runner(folder), jobs, None)
        for vectors, outcome in zip(sets, outcomes, strict=True):
            if not outcome.failures:  # so the RTL gave this very word
                config, last = vectors.config, vectors.words("result")[-1]
                word = vectors.streams["result"].unpack(last)["doppler"]
                fd_hz = word / 2**config.formats.doppler.frac / config.symbol_period
                print(
                    f"{config.method:8} true Doppler {FD_HZ:.1f} Hz, estimate {fd_hz:.1f} Hz after "
                    f"{vectors.symbols} symbols"
                )
    return conclude(outcomes, None)
