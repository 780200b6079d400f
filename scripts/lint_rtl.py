"""Verilator's -Wall on the core, as Verilog-2005, in configurations that differ in structure."""

import subprocess
import sys
import tempfile
from pathlib import Path

from dopplerfx.config import METHODS, PRESETS, Config
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import rtl_files, wrapper
from dopplerfx.hdl.soc import AxiWrapper
from dopplerfx.methods import BY_NAME, METHODS_WITH_TIMES


def lint(config: Config) -> bool:
    """The AXI wrapper, and with it the core inside."""
    soc = AxiWrapper(config, "top")
    with tempfile.TemporaryDirectory() as scratch:
        for file, text in (soc.verilog() | {"top.v": wrapper(config, "top")}).items():
            Path(scratch, file).write_text(text)
        sources = [*rtl_files(Path(scratch)), *rtl_files()]
        options = ["--lint-only", "-Wall", "--quiet", "--default-language", "1364-2005"]
        design = [f"-I{RTL}", "--top-module", soc.top, *map(str, sources)]
        return subprocess.call([tools.require("verilator"), *options, *design]) == 0


def main() -> int:
    configs = {name: Config.load(name) for name in PRESETS} | {
        "one lag": Config(lags=(5,)),
        "largest": Config(pilots=512, max_rank=16, lanes=11, alpha=0.9999),
        "one row": Config(pilots=17, max_rank=16, lanes=17, warmup=0),
    }
    cores = {
        f"{name}, {method}": config.replace(method=method)
        for name, config in configs.items()
        for method in (METHODS_WITH_TIMES if config.lags else METHODS)
    }
    for method in METHODS:
        for name, step in BY_NAME[method].regression().items():
            if step.config not in cores.values():
                cores[f"{name}, {method}"] = step.config
    failed = 0
    for name, config in cores.items():
        passed = lint(config)
        print(f"{'ok' if passed else 'FAIL':4} {name}")
        failed += not passed
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
