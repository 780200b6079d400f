"""The Verilog core in Icarus, with the same interface as the bit-true model."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ..config import Config
from ..config.streams import streams
from ..cost.timing import longest_wait
from ..errors import DopplerfxError
from ..fixed.arith import Wide, Words
from ..fixed.core import Wires
from ..fixed.framer import input_words
from ..hardware.rtl import RTL
from ..support.scratch import scratch_folder
from ..vectors.hexfile import format_words
from . import tools
from .design import TEMPLATES, rtl_files, wrapper
from .simulator import Design, build_icarus


class IcarusCore:
    def __init__(self, config: Config, process: "subprocess.Popen[bytes]") -> None:
        self._streams = streams(config)
        self._process = process

    def run(self, rx: Words, pilot: Words, time: Wide | None = None) -> Wires:
        """Only the result stream comes back."""
        source, sink = self._streams["input"], self._streams["result"]
        results = []
        words = input_words(source, rx, pilot, time)
        for start in range(0, len(words), source.beats):
            line = self._exchange(format_words(words[start : start + source.beats], source.digits))
            try:
                results.append(sink.unpack(int(line, 16)))
            except ValueError:
                said = line.decode(errors="replace").strip() or "nothing"
                raise DopplerfxError(f"the RTL gave no result; Icarus said {said}") from None
        names = [field.name for field in sink.fields]
        return {"result": {name: np.array([r[name] for r in results], np.int64) for name in names}}

    def _exchange(self, text: bytes) -> bytes:
        assert self._process.stdin
        assert self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(text)
        return self._process.stdout.readline()


@contextmanager
def icarus_core(config: Config) -> Iterator[IcarusCore]:
    with scratch_folder() as scratch:
        folder, layout = scratch, streams(config)
        (folder / "top.v").write_text(wrapper(config, "top", tuser=False))
        sources = (TEMPLATES / "pipe.v", folder / "top.v", *rtl_files())
        settings = {
            "IN_BITS": layout["input"].width,
            "OUT_BITS": layout["result"].width,
            "PATIENCE": 2 * longest_wait(config),
        }
        arguments = build_icarus(Design(sources, "pipe", (RTL,)), folder, parameters=settings)
        with subprocess.Popen(
            [tools.require("vvp"), "-n", *arguments], cwd=folder, bufsize=0,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        ) as process:  # fmt: skip
            try:
                yield IcarusCore(config, process)
            finally:
                process.kill()
