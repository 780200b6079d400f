"""The C model from SystemVerilog, in Verilator, and from MATLAB, in Octave."""

import re
import subprocess

import numpy as np
import pytest
from c_exports import STRICT, export_of, make
from needs import needs
from scipy.io import loadmat, savemat

from dopplerfx import Config, Model
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.methods.refined import BURSTS
from dopplerfx.vectors import suite
from dopplerfx.words.quantize import NOMINAL_RMS

SMALL = Config.load("small")
needs_octave = needs("octave-cli", "mkoctfile")


def exported(folder, config):
    return export_of(folder, config, [suite.constant(config, 2, 1)])


@pytest.mark.parametrize(
    "config",
    [SMALL.replace(method="paper"), pytest.param(BURSTS, marks=pytest.mark.ci)],
    ids=["even", "lags"],
)
def test_the_dpi_bench_passes_the_rtl(tmp_path, config):
    run = make(exported(tmp_path, config), "dpi")
    assert (run.returncode, run.stderr) == (0, "")
    results, valid = re.search(r"PASS: (\d+) results, of which (\d+) are", run.stdout).groups()
    assert int(results) > int(valid) > 50


@pytest.mark.ci
def test_a_fault_in_the_rtl_fails_the_dpi_bench(tmp_path):
    folder = exported(tmp_path, SMALL.replace(method="envelope"))
    path, right = folder / "rtl/mine_envelope.v", ".ROUNDING(ROUNDING)"
    assert path.read_text().count(right) == 1
    path.write_text(path.read_text().replace(right, ".ROUNDING(`MINE_FLOOR)"))
    run = make(folder, "dpi")
    assert run.returncode != 0
    assert re.search("FAIL: the core gave [0-9a-f]+, and the C model [0-9a-f]+", run.stdout)
    assert "PASS" not in run.stdout


def test_the_systemverilog_is_standard(tmp_path):
    from pyslang.driver import Driver

    folder, driver = exported(tmp_path, BURSTS), Driver()
    files = " ".join(f'"{path}"' for path in sorted(folder.glob("c/dpi/*.sv")))
    driver.addStandardArgs()
    assert driver.parseCommandLine(f'slang --top mine_dpi_tb -F "{folder}/files.f" {files}')
    assert driver.processOptions()
    assert driver.parseAllSources()
    assert driver.runFullCompilation()


def octave(folder, script):
    command = ["octave-cli", "--no-init-file", "--eval", script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.ci
@needs_octave
@pytest.mark.parametrize("config", [Config(method="spectral"), BURSTS], ids=["even", "lags"])
def test_octave_gets_the_python_models_results(tmp_path, config):
    folder = exported(tmp_path, config) / "c/mex"
    said = octave(folder, "mine_example")
    true_hz, read_hz = re.search(r"is (.*) Hz, and reads (.*) Hz. Valid: 1", said.stdout).groups()
    assert float(read_hz) == pytest.approx(float(true_hz), rel=0.2)

    pilots = NOMINAL_RMS * draw_pilots(config, Scenario(fd_hz=100), 200, 1)
    pilots[-3, :3] = 2 - 2j, 2.5 * 2.0**-config.formats.rx.frac, 1
    times = suite.usual_times(config, len(pilots))
    arguments = {"pilots": pilots, "period": config.symbol_period}
    arguments |= {"times": np.unwrap(times, period=2**32).astype(float)} if config.lags else {}
    savemat(folder / "in.mat", arguments)
    said = octave(folder, f"load in.mat; r = mine_mex({', '.join(arguments)}); save -v6 out.mat r")
    assert "beyond full scale" in said.stderr
    found = loadmat(folder / "out.mat", simplify_cells=True)["r"]
    stages = Model(config).process(pilots, times=times)
    np.testing.assert_array_equal(found["fd_hz"], stages.values("doppler") / config.symbol_period)
    np.testing.assert_array_equal(found["snr_db"], stages.values("snr"))
    np.testing.assert_array_equal(found["flags"], stages.words("flags"))
    np.testing.assert_array_equal(found["valid"], stages.words("flags") & 0x5F == 0)

    rest = ", 1:200" if config.lags else ""
    for call, message in {
        "pilots": "call it as r = mine_mex",
        f"pilots.', 1{rest}": f"pilots must be doubles, {config.pilots} in each row",
        f"single(pilots), 1{rest}": "pilots must be doubles",
        f"pilots * NaN, 1{rest}": "row 1 of pilots has NaN or Inf",
        f"pilots, 0{rest}": "symbol_period must be a positive number",
        **(
            {"pilots, 1, 1:3": "one for each row", "pilots, 1, 0.5:200": "not a whole"}
            if rest
            else {}
        ),
    }.items():
        assert message in octave(folder, f"load in.mat; mine_mex({call})").stderr


@pytest.mark.ci
@needs("clang", "mkoctfile")
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_gateways_compile_without_a_warning(tmp_path, compiler):
    folder = exported(tmp_path, BURSTS) / "c"
    include = subprocess.check_output(["mkoctfile", "-p", "OCTINCLUDEDIR"], text=True).strip()
    sources = ["mex/mine_mex.c", "dpi/mine_dpi.c", "examples/users.c"]
    command = [compiler, "-std=c99", *STRICT, "-I.", "-isystem", include, "-c", *sources]
    subprocess.run(command, cwd=folder, check=True)
