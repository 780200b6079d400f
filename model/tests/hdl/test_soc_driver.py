"""The C driver of `export --bus axi`."""

import json
import re
import shutil
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT
from hypothesis import given
from hypothesis import strategies as st
from socs import QUICK, STRICT_C, DriverOnMemory, each_method, export, succeed

from dopplerfx import Config, Flag
from dopplerfx.config.streams import streams
from dopplerfx.hdl import soc
from dopplerfx.hdl.design import rtl_files
from dopplerfx.hdl.simulator import Design, build_verilator
from dopplerfx.vectors.vector_set import open_sets
from dopplerfx.words.flags import INVALID


def in_millihertz(word, frac, rate):
    return int(Fraction(word * rate, 2**frac) + Fraction(1, 2))


def expected_readings(sets, rate, low, high):
    """What board.cpp should print for each result."""
    zone = 0
    for vectors in sets:
        counts = Counter()
        for word in vectors.words("result"):
            fields = vectors.streams["result"].unpack(word)
            del fields["tlast"]
            millihertz = in_millihertz(fields["doppler"], vectors.config.formats.doppler.frac, rate)
            valid, before = not fields["flags"] & INVALID, zone
            zone = (millihertz > low) + (millihertz > high) if valid else zone
            rose_low, fell_low = before < 1 <= zone, zone < 1 <= before
            rose_high, fell_high = before < 2 <= zone, zone < 2 <= before
            counts["symbols"] += 1
            counts["framing_errors"] += bool(fields["flags"] & Flag.FRAMING)
            counts["saturations"] += bool(fields["flags"] & Flag.SATURATED)
            yield (
                fields
                | counts
                | {
                    "valid": valid,
                    "millihertz": millihertz,
                    "irq": rose_high or fell_low,
                    "events": rose_low + 2 * fell_low + 4 * rose_high + 8 * fell_high,
                    "zone": zone,
                }
            )


@pytest.mark.parametrize("method", each_method(Config().method))
def test_the_c_driver_reads_golden_vectors_from_the_verilated_wrapper(tmp_path, method):
    config = Config.load("odd").replace(method=method)
    committed = list((ROOT / "vectors").glob(f"{method}_odd_*"))
    assert committed
    for golden in committed:
        shutil.copytree(golden, tmp_path / "sets" / golden.name)
    core = export(tmp_path, config, valid_symbols=60)
    sets = open_sets(core / "vectors")

    prints = [
        f'std::printf(" {field.name}=%lld", (long long)result->{field.name});'
        for field in streams(config)["result"].fields
    ]
    shutil.copytree(Path(__file__).parent / "firmware", core / "sw", dirs_exist_ok=True)
    (core / "sw/print_fields.h").write_text(
        f"static void print_fields(const mine_result *result) {{ {' '.join(prints)} }}\n"
    )
    succeed(*STRICT_C, "-O2", "-include", "bus.h", "-c", "mine_driver.c", cwd=core / "sw")
    design = Design(tuple(rtl_files(core / "rtl")), "mine_axi", (core / "rtl",))
    build_verilator(design, core, ["sw/board.cpp", "-LDFLAGS", "../sw/mine_driver.o"], "-O0")

    # The thresholds equal two of the results, which are therefore not above them.
    rate = round(1000 / config.symbol_period)
    frac = config.formats.doppler.frac
    low, high = (in_millihertz(word, frac, rate) for word in soc.dividing_thresholds(sets))
    said = succeed(core / "obj/sim", str(low), str(high), *(each.path("input") for each in sets))
    found = [
        {name: int(value) for name, value in re.findall(r"(\w+)=(\S+)", line)}
        for line in said.splitlines()
    ]
    assert found == list(expected_readings(sets, rate, low, high))
    assert np.bitwise_or.reduce([each["events"] for each in found]) == 0b1111


@pytest.mark.parametrize("form", ["fxp-u8/8", "fxp-u20/20", "fxp-u32/33"])
def test_millihertz_and_thresholds_are_exact_for_every_rate(tmp_path, form):
    config = QUICK.replace(formats={"doppler": form})
    driver, form = DriverOnMemory(tmp_path, config), config.formats.doppler
    rates = st.integers(1, 2**44 - 1) | st.just(2**44 - 1)

    @given(rates, st.integers(0, form.max) | st.just(form.max), st.integers(-1, 1))
    def check(rate, word, nudge):
        assert driver.init(rate) == driver.OK
        driver["doppler"] = word
        assert driver.read()[0] == in_millihertz(word, form.frac, rate)

        limit = max(in_millihertz(word, form.frac, rate) + nudge, 0)
        assert driver.set_thresholds(limit, 2**64 - 1) == driver.OK
        last = driver["threshold_low"]
        assert in_millihertz(last, form.frac, rate) <= limit
        assert last == form.max or in_millihertz(last + 1, form.frac, rate) > limit
        assert driver["threshold_high"] == form.max

    check()


def test_the_driver_refuses_another_core_and_bad_arguments(tmp_path, original):
    driver = DriverOnMemory(tmp_path, QUICK)
    manifest = json.loads(next(original.glob("vectors/*/manifest.json")).read_text())
    assert manifest["config_sha256"].startswith(f"{driver['checksum']:08x}")
    assert driver["method"].to_bytes(4, "big") == b"pape"
    assert driver["sizes"].to_bytes(4, "big") == bytes([2, 2, 0, 8])
    assert driver["rx_format"].to_bytes(4, "big") == bytes([0, 1, 15, 16])

    assert driver.init(0) == driver.init(2**44) == driver.BAD_ARGUMENT
    assert driver.init() == driver.OK
    assert driver.set_thresholds(2, 1) == driver.BAD_ARGUMENT
    for name in ("id", "checksum", "method", "sizes", "doppler_format"):
        driver[name] ^= 1
        assert driver.init() == driver.OTHER_CORE
        driver[name] ^= 1
    driver["id"] = 0
    assert driver.init() == driver.NOT_FOUND


def test_the_examples_in_the_readme_and_the_manual_compile(tmp_path):
    core = export(tmp_path, QUICK, "doppler", valid_symbols=1)
    readme, manual = (
        re.search(r"```c\n(.*?)```", page.read_text(), re.DOTALL)[1]
        for page in (core / "README.md", ROOT / "docs/soc.md")
    )
    readme = f'#include "doppler_driver.h"\nvoid run(uintptr_t base_address) {{\n{readme}}}\n'
    for text in (readme, manual):
        (core / "main.c").write_text(text)
        succeed(*STRICT_C, "-Isw", "-c", "main.c", cwd=core)
