"""Run the Verilog core at the paper's size, and every method's model on the same draw."""

import argparse
from collections.abc import Sequence
from multiprocessing.pool import ThreadPool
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
        with ThreadPool(1) as beside:  # the models compile while Icarus runs
            comparison = beside.apply_async(_in_each_model, [stimulus.words])
            [outcome] = run_and_report(Runner(folder), jobs, 1)
            print(f"Each method's model on the same draw:{comparison.get()}")
        if not outcome.failures:  # so the RTL gave this very word
            word = vectors.streams["result"].unpack(vectors.words("result")[-1])["doppler"]
            fd_hz = word / 2**config.formats.doppler.frac / config.symbol_period
            print(f"True Doppler {FD_HZ:.1f} Hz, estimate {fd_hz:.1f} Hz at {SNR_DB:g} dB SNR")
    return conclude([outcome], None)


def _in_each_model(words: Sequence[int]) -> str:
    from ..api.model import Model
    from ..config.streams import streams
    from ..fixed.framer import frame
    from ..words.flags import INVALID

    symbols = frame(streams(Config())["input"], words)
    received, known = symbols.rx.swapaxes(1, 2), symbols.pilot.swapaxes(1, 2)
    readings = []
    for method in METHODS:
        config = Config(method=method)
        stages = Model(config).process_words(received, known)
        fd_hz = stages.values("doppler")[-1] / config.symbol_period
        reading = "not valid" if stages.words("flags")[-1] & INVALID else f"{fd_hz:.1f} Hz"
        readings.append(f"\n  {method:10}{reading}")
    return "".join(readings)
