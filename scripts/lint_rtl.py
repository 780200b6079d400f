"""Verilator's -Wall on the core, as Verilog-2005, in configurations that differ in structure."""

import subprocess
import sys
import tempfile
from pathlib import Path

from dopplerfx.config import METHODS, PRESETS, Config
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import RTL, rtl_files, wrapper
from dopplerfx.regress.plan import CRAMPED, EXACT


def main() -> int:
    configs = {name: Config.load(name) for name in PRESETS} | {
        "cramped": CRAMPED,
        "exact": EXACT,
        "largest": Config(pilots=512, max_rank=16, lanes=11, alpha=0.9999),
        "one row": Config(pilots=17, max_rank=16, lanes=17, warmup=0),
    }
    failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch, "top.v")
        for name, config in configs.items():
            for method in METHODS:
                top.write_text(wrapper(config.replace(method=method), "top"))
                options = ["--lint-only", "-Wall", "--quiet", "--default-language", "1364-2005"]
                design = [f"-I{RTL}", "--top-module", "top", *map(str, [top, *rtl_files()])]
                status = subprocess.call([tools.require("verilator"), *options, *design])
                print(f"{'FAIL' if status else 'ok':4} {name}, {method}")
                failed += bool(status)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
