"""Each row's received level, from an array, a file, a column or a variable."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from arrays import H, estimates, read, save_v73
from scipy.io import savemat

import dopplerfx
from dopplerfx import Config, DopplerfxError
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.inputs import ReadOptions, capture_from_array, open_capture

pytestmark = pytest.mark.usefixtures("small_blocks")

LEVELS = -60 + np.random.default_rng(3).integers(-20, 20, len(H)) / 4
AT_LEVELS = H / np.linalg.norm(H, axis=1)[:, None] * 10 ** ((LEVELS - LEVELS.max()) / 20)[:, None]
PILOTS = range(H.shape[1])


def table(name, header, rows):
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))


def wide(name, levels=LEVELS, title="rssi"):
    table(
        name, [title, *(f"h{p}" for p in PILOTS)], ([x, *h] for x, h in zip(levels, H, strict=True))
    )


def parts(name):
    header = [*(f"{part}{p}" for p in PILOTS for part in ("re", "im")), "rssi"]
    table(name, header, np.column_stack([H.view(float), LEVELS]))


def listed(name):
    lists = (f"[{' '.join(map(str, h))}]" for h in H.view(float))
    table(name, ["mac", "rssi", "data"], (["a:b", *row] for row in zip(LEVELS, lists, strict=True)))


def long(name, wobble=0):
    rows = ([n, p, LEVELS[n] + wobble * p, H[n, p]] for n in range(len(H)) for p in PILOTS)
    table(name, ["symbol", "tone", "rssi", "h"], rows)


@pytest.mark.parametrize(
    ("name", "write", "options"),
    [
        ("a.npz", lambda name: np.savez(name, h=H, rssi=LEVELS.astype(np.float32)), {}),
        ("a.npz", lambda name: np.savez(name, h=H.T, rssi=LEVELS), {"symbols_in": "columns"}),
        ("a.mat", lambda name: savemat(name, {"h": H, "rssi": LEVELS}), {}),
        ("a.mat", lambda name: save_v73(name, h=H, rssi=LEVELS[:, None]), {}),
        ("a.csv", wide, {}),
        ("a.csv", wide, {"pilot_columns": "1:"}),
        ("a.csv", parts, {}),
        ("a.csv", listed, {"complex_columns": "pairs"}),
        ("a.csv", long, {}),
    ],
)
def test_a_named_column_or_variable(name, write, options):
    write(name)
    capture = open_capture(name, ReadOptions(level_name="rssi", **options))
    np.testing.assert_allclose(estimates(capture), AT_LEVELS)
    assert not any("rssi" in warning for warning in capture.warnings)


@pytest.mark.parametrize("name", ["levels.txt", "levels.npy", "levels.csv"])
def test_a_file_has_a_level_for_every_row_of_the_recording(name):
    np.save("h.npy", H)
    np.savetxt("levels.txt", LEVELS)
    np.save("levels.npy", LEVELS[None])
    table("levels.csv", ["packet", "rssi_db"], enumerate(LEVELS))
    np.testing.assert_allclose(read("h.npy", level_db=name), AT_LEVELS)
    some = read("h.npy", level_db=name, offset=3, symbol_step=2)
    np.testing.assert_allclose(some / some[0, 0], AT_LEVELS[3::2] / AT_LEVELS[3, 0])


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_a_level_is_that_of_all_antennas_together(scale):
    capture = capture_from_array(scale * np.stack([H, 2 * H], axis=1), level_db=LEVELS + 5000)
    rows = np.concatenate([received for received, _ in capture.antenna_chunks()])
    np.testing.assert_allclose(rows * np.sqrt(5), np.stack([AT_LEVELS, 2 * AT_LEVELS], axis=1))


def test_a_silent_row_needs_no_level_and_stays_silent():
    lost = np.arange(len(H)) == LEVELS.argmin()
    capture = capture_from_array(H * ~lost[:, None], level_db=np.where(lost, np.nan, LEVELS))
    np.testing.assert_allclose(estimates(capture), AT_LEVELS * ~lost[:, None])


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (LEVELS[1:], "has 29 levels, but there are 30 rows"),
        (-60, "must be a list of levels in dB"),
        ("rssi", "must be a list of levels in dB"),
        (LEVELS + 0j, "must be a list of levels in dB"),
        (LEVELS.reshape(2, -1), "must be a list of levels in dB"),
        ([[1], [2, 3]], "must be a list of levels in dB"),
        (np.ma.masked_less(LEVELS, -60), "must be a list of levels in dB"),
        ([*LEVELS[:-1], -np.inf], "row 29, counting from 0, has pilots but no level"),
        ([*LEVELS[:-1], -999], "run from -999 to -5.*, but they must be in dB"),
    ],
)
def test_bad_levels(levels, message):
    with pytest.raises(DopplerfxError, match=message):
        dopplerfx.estimate(H, level_db=levels)


@pytest.mark.parametrize(
    ("write", "flags", "message"),
    [
        (wide, ["--level-name", "rsi"], "no column or variable 'rsi'.*did you mean 'rssi'"),
        (parts, ["--level-name", "re0"], "no column or variable 're0'"),
        (lambda x: wide(x, title="h0"), ["--level-name", "h0"], "has 2 columns named 'h0'"),
        (lambda x: wide(x, ["weak"] * len(H)), ["--level-name", "rssi"], "row 0.* no level"),
        (
            lambda x: wide(x, [*LEVELS[1:], ""]),
            ["--level-name", "rssi"],
            "line 31, column 1: empty",
        ),
        (lambda x: long(x, 1), ["--level-name", "rssi"], "line 3: 'rssi' changes within a symbol"),
        (wide, ["--level-db", "a.csv"], "single row or column of levels"),
        (wide, ["--level-db", "none.txt"], "cannot read none.txt"),
        (wide, ["--level-db", "a.csv", "--level-name", "rssi"], "--level-name takes the levels"),
        (wide, ["--level-db", "x.csv", "--csv", "x.csv"], "would overwrite another file"),
    ],
)
def test_levels_that_the_command_refuses(cli, write, flags, message):
    write("a.csv")
    run = cli("estimate", "a.csv", "--symbol-period", 1e-3, *flags)
    assert run.status == 2
    assert re.search(message, run.err)


def test_a_clipped_recording_keeps_its_warning():
    clipped = np.random.default_rng(1).normal(size=(100, 64)).clip(-1, 1).view(complex)
    capture = capture_from_array(clipped, level_db=np.arange(100) / 10)
    assert any("has clipped" in warning for warning in capture.warnings)


@pytest.fixture
def packets():
    """Fading at 200 Hz whose every row has its own phase, and the same behind a gain control."""
    pilots = draw_pilots(Config(), Scenario(snr_db=30, resync_samples=2), 400, 1)
    sizes = np.linalg.norm(pilots, axis=1)
    return pilots, pilots / sizes[:, None], 20 * np.log10(sizes)


def test_the_levels_undo_a_gain_control(packets):
    pilots, levelled, levels = packets
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain = dopplerfx.estimate(pilots, method="envelope")
        undone = dopplerfx.estimate(levelled, method="envelope", level_db=levels)
    assert plain.valid[-1]
    np.testing.assert_array_equal(undone.fd_hz, plain.fd_hz)
    with pytest.warns(UserWarning, match="every row has the same power.*with level_db$"):
        dopplerfx.estimate(levelled, method="envelope")


@pytest.mark.filterwarnings("ignore:the channel is too fast")  # as random phases make it look
def test_each_method_gets_the_warning_that_matters_to_it(cli, packets):
    np.save("h.npy", packets[1])

    def warned(method):
        run = cli("estimate", "h.npy", "--symbol-period", 1e-3, "--json", "--method", method)
        return " ".join(json.loads(run.out)["warnings"])

    assert re.search("phase jumps at every symbol.*use --method envelope", warned("spectral"))
    assert "same power" not in warned("spectral")
    assert re.fullmatch("every row has the same.* --level-db or --level-name", warned("envelope"))
    with pytest.warns(UserWarning, match='phase jumps.*use method="envelope"'):
        dopplerfx.estimate(packets[0], method="spectral", guard=True)
