"""The options of the reader, as a table and as flags."""

import subprocess
import sys
from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from arrays import H
from checkout import ROOT

from dopplerfx import DopplerfxError
from dopplerfx.cli.input_options import add_input_options, open_input
from dopplerfx.inputs import ReadOptions

pytestmark = pytest.mark.usefixtures("small_blocks")


def test_options_from_a_table():
    options = ReadOptions.from_dict({"tones": "k.txt", "cp_length": [10, 9]}, Path("study"))
    assert (options.tones, options.prefixes) == (Path("study/k.txt"), (10, 9))
    for table, message in [
        ({"remove_drfit": True}, "did you mean 'remove_drift'"),
        ({"remove_drift": "yes"}, "true or false"),
        ({"fft_size": 4}, "from 8 to 32768"),
        ({"cp_length": []}, "from 0 to 32768"),
        ({"symbols_in": "cols"}, "one of rows, columns"),
        ({"known": 3}, "name of a file"),
        ({"pilot_columns": "0::0"}, "START:STOP:STEP"),
    ]:
        with pytest.raises(DopplerfxError, match=message):
            ReadOptions.from_dict(table, Path())


def test_every_option_is_a_flag_and_is_in_the_manual():
    parser = ArgumentParser()
    add_input_options(parser)
    assert set(vars(parser.parse_args([]))) == {field.name for field in fields(ReadOptions)}
    manual = (ROOT / "docs/inputs.md").read_text(encoding="utf-8")
    assert all(f"`--{field.name.replace('_', '-')}" in manual for field in fields(ReadOptions))
    np.save("h.npy", H)
    assert open_input(Path("h.npy"), parser.parse_args(["--offset", "4"])).symbols == 26
    with pytest.raises(DopplerfxError, match=r"^--symbol-step must be"):
        open_input(Path("h.npy"), parser.parse_args(["--symbol-step", "0"]))
    with pytest.raises(DopplerfxError, match="--sample-rate does not apply"):
        open_input(Path("h.npy"), parser.parse_args(["--sample-rate", "5e6"]))


def test_the_flags_load_without_numpy():
    code = "import sys, dopplerfx.cli.input_options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
