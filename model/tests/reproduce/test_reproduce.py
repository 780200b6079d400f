import csv
import json
from contextlib import redirect_stdout
from io import StringIO
from types import SimpleNamespace

import numpy as np
import pytest
from checkout import ROOT
from matplotlib.image import imread

from dopplerfx.cli import main
from dopplerfx.config import METHODS
from dopplerfx.reproduce import filters, studies, tables

PICTURES = (
    "table1", "fig1_snr", "fig2_low_snr", "fig3_convergence", "rmse", "core_rmse", "channels",
    "filter",
)  # fmt: skip


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduce")
    with redirect_stdout(StringIO()) as out:
        assert main(["reproduce", "--out", str(folder), "--draws", "2", "--jobs", "1"]) == 0

    def rows(stem, **wanted):
        with (folder / f"{stem}.csv").open(newline="") as file:
            table = list(csv.DictReader(file))
        return tables.where(table, **{key: str(value) for key, value in wanted.items()})

    def values(stem, name, **wanted):
        found = tables.column(rows(stem, **wanted), name)
        assert len(found)
        return found

    return SimpleNamespace(folder=folder, out=out.getvalue(), rows=rows, values=values)


def test_the_closed_forms_match_the_paper_except_on_noise(report):
    for name in ("j0", "eta", "ratio"):
        printed = report.values("table1", f"printed_{name}")
        assert report.values("table1", name).round(4).tolist() == printed.tolist()
    example = {row["quantity"]: float(row["computed"]) for row in report.rows("worked_example")}
    assert [round(example[name], 4) for name in ("xi_0", "xi_beta")] == [0.9938, 0.9476]
    assert 10 < example["evd_bias_percent"] < example["frobenius_bias_percent"] < 15


def test_the_methods_against_snr(report):
    def bias(method, snr_db):
        return report.values("fig1_snr", "bias_percent", method=method, snr_db=snr_db)

    assert len(report.rows("fig1_snr")) == 3 * 7 * 8
    assert (bias("cp", 10) > 50).all()
    assert (abs(bias("cp", 30)) < 30).all()
    assert (bias("frobenius", 0) > bias("evd", 0)).all()
    assert (bias("evd", 0) > 20).all()
    assert (abs(bias("refined", 0)) < 15).all()
    assert (abs(bias("spectral", 0)) < 6).all()  # twice its target for the RMSE
    assert (abs(bias("ml", 0)) < 3).all()


def test_longer_frames_do_not_cure_the_bias_at_low_snr(report):
    def hz(method):
        return report.values("fig2_low_snr", "mean_hz", method=method, snr_db=-5)

    assert len(hz("evd")) == len(set(hz("evd"))) == 3
    assert (hz("frobenius") > hz("evd")).all()
    assert (hz("evd") > 800).all()
    assert hz("refined") == pytest.approx([400] * 3, rel=0.2)


def test_convergence_starts_after_the_warm_up_and_ends_near_the_truth(report):
    def values(name, **wanted):
        return report.values("fig3_convergence", name, **wanted)

    assert values("valid_share", method="refined", fd_hz=400).tolist() == [0] * 64 + [1] * 936
    for method in studies.CONVERGENCE_METHODS:
        assert values("mean_hz", method=method, symbols=1000) == pytest.approx(
            [200, 400, 600], rel=0.3
        )
    rough, smooth = (
        np.diff(values("first_draw_hz", method=method, fd_hz=400)[500:]).std()
        for method in ("paper", "paper_smoothed")
    )
    assert smooth < rough / 10


@pytest.mark.parametrize("method", ["refined", "spectral"])
def test_the_rmse_stands_beside_the_bound_and_is_printed(report, method):
    (row,) = report.rows("rmse", fd_hz=200, snr_db=15, method=method)
    rmse, bound, ratio = (float(row[key]) for key in ("rmse_percent", "bound_percent", "ratio"))
    assert bound == pytest.approx(0.57, abs=0.01)
    assert ratio == pytest.approx(rmse / bound, rel=1e-4)
    heads, line = (report.out.splitlines()[i].split() for i in (1, 3))
    printed = dict(zip(heads, line[4:], strict=True))
    assert (printed[method], printed["bound"]) == (f"{rmse:.2f}", f"{bound:.2f}")


def test_the_readmes_picture_has_the_cores_methods_at_the_symbols_of_its_table(report):
    readme = (ROOT / "README.md").read_text()
    assert "(docs/img/core_rmse.png)" in readme
    assert f"after {studies.CORE_SYMBOLS} symbols" in readme
    assert {row["method"] for row in report.rows("core_rmse")} == set(METHODS)
    assert all(f"`{method}`" in readme for method in METHODS)

    def bias(method):
        return report.values("core_rmse", "bias_percent", method=method, fd_hz=200, snr_db=0)

    assert bias("paper") > 50  # it reads the noise as Doppler
    assert abs(bias("refined")) < 15


def test_only_spectral_reads_every_channel_that_is_not_clarkes(report):
    assert len(report.rows("channels")) == 2 * len(studies.CHANNELS) * len(METHODS)
    assert report.values("channels", "rmse_percent", method="spectral").max() < 6
    for method in ("paper", "refined"):
        strong_path = {"method": method, "channel": "line of sight, K 10"}
        assert (report.values("channels", "bias_percent", **strong_path) < -20).all()


def test_the_filter_of_the_cores_reading_is_as_good_as_that_of_the_truth(report):
    def db(fd_hz, made_for):
        return report.values("filter", "error_db", fd_hz=fd_hz, made_for=made_for).item()

    for fd_hz in filters.DOPPLERS_HZ:
        assert db(fd_hz, filters.READING) == pytest.approx(db(fd_hz, filters.TRUTH), abs=0.5)
        assert db(fd_hz, filters.READING) < -filters.SNR_DB
    # A filter passes the noise of its own band, and 1000 Hz is 0.23 of the whole.
    assert db(30, "always 1000 Hz") == pytest.approx(10 * np.log10(0.1 * 0.23), abs=0.5)
    assert db(1000, "always 100 Hz") > -3  # it passes a small part of the channel


def test_the_pictures_have_ink_and_the_run_is_recorded(report):
    for stem in PICTURES:
        inked = (imread(report.folder / f"{stem}.png")[..., :3].min(axis=2) < 0.6).mean()
        assert 0.02 < inked < 0.3, stem
    run = json.loads((report.folder / "run.json").read_text())
    assert (run["format_version"], run["draws"], run["seed"]) == (1, 2, 1)


def test_the_seed_decides_the_draw(report):
    stored = report.values("fig2_low_snr", "first_draw_hz")
    same, other = (np.nan_to_num(studies.LOW_SNR.draw([seed, 1, 0])).ravel() for seed in (1, 2))
    assert same == pytest.approx(stored, rel=1e-5)
    assert other != pytest.approx(stored, rel=1e-2)


def test_a_result_that_is_not_valid_counts_as_zero():
    study = studies.Experiment("made up", {"fd_hz": [100]}, draw=None)
    (row,) = tables.summary(study, np.array([[110], [np.nan], [100], [90]]))
    assert (row["valid_share"], row["mean_hz"], row["first_draw_hz"]) == (0.75, 75, 110)
    assert row["bias_percent"] == pytest.approx(-25)
    assert row["rmse_percent"] == pytest.approx(np.sqrt((10**2 + 100**2 + 10**2) / 4))


@pytest.mark.ci
def test_the_number_of_processes_changes_nothing(report, cli, tmp_path):
    assert cli("reproduce", "--out", tmp_path, "--draws", 2, "--jobs", 2).status == 0
    for stem in PICTURES:
        name = f"{stem}.csv"
        assert (tmp_path / name).read_text() == (report.folder / name).read_text()


@pytest.mark.parametrize(("option", "value"), [("--draws", 0), ("--seed", -1), ("--jobs", 0)])
def test_a_bad_number_is_refused_by_name(cli, tmp_path, option, value):
    result = cli("reproduce", "--out", tmp_path / "new", option, value)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert option in result.err
    assert not (tmp_path / "new").exists()


def test_a_folder_of_other_files_is_refused(cli, tmp_path):
    (tmp_path / "rmse.csv").write_text("mine")
    result = cli("reproduce", "--out", tmp_path)
    assert result.status == 2
    assert "--force" in result.err
    assert (tmp_path / "rmse.csv").read_text() == "mine"
