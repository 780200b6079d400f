"""Make vectors at the paper's size and run the Verilog core against them."""

import argparse
from pathlib import Path

from ..config import METHODS, Config
from ..support.scratch import scratch_folder
from .options import add_switches, overridden

FD_HZ, SNR_DB, SYMBOLS, SEED = 400.0, 15.0, 128, 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, default="refined", help="default: refined")
    add_switches(parser)


def run(args: argparse.Namespace) -> int:
    from ..channel import Scenario
    from ..hdl import tools
    from ..regress.report import conclude, run_and_report
    from ..regress.runner import Runner, make_jobs
    from ..vectors.suite import fading
    from ..vectors.vector_set import VectorSet
    from ..vectors.writer import write_set

    config = overridden(Config(), args)
    tools.require("iverilog")
    with scratch_folder() as scratch:
        folder = Path(scratch, "demo")
        print("Making vectors.", flush=True)
        stimulus = fading(config, Scenario(fd_hz=FD_HZ, snr_db=SNR_DB), SYMBOLS, SEED)
        write_set(folder, config, stimulus.words, stimulus.source)
        vectors = VectorSet(folder)
        print(f"Running the Verilog core on {SYMBOLS} symbols under cocotb.", flush=True)
        jobs = make_jobs([vectors], lambda config: ["core"], golden_only=True)
        [outcome] = run_and_report(Runner(folder), jobs, 1)
        if not outcome.failures:  # so the RTL gave this very word
            word = vectors.streams["result"].unpack(vectors.words("result")[-1])["doppler"]
            fd_hz = word / 2**config.formats.doppler.frac / config.symbol_period
            print(f"True Doppler {FD_HZ:.1f} Hz, estimate {fd_hz:.1f} Hz at {SNR_DB:g} dB SNR")
    return conclude([outcome], None)
