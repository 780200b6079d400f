import json
import os
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from dopplerfx import DopplerfxError
from dopplerfx.study import Study, Workers, journal, run_study, workers
from dopplerfx.study.journal import Journal, key_of
from dopplerfx.study.trial import Trial

STUDY = """
config = "small"
methods = ["refined"]
draws = 4
signal_draws = 1
sweep = []
[[scenario]]
capture = "capture.npy"
[[scenario]]
fd_hz = 300
"""


def save_capture(folder, seed):
    steps = np.random.default_rng(seed).normal(size=(400, 16)).view(complex)
    np.save(folder / "capture.npy", steps.cumsum(axis=0))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    save_capture(folder, 1)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


@pytest.fixture(scope="module")
def expected(path):
    with Workers(jobs=1) as one:
        return run_study(Study.load(path), one)


def test_two_processes_give_the_same_numbers_and_a_killed_one_loses_nothing(
    path, expected, tmp_path
):
    study = Study.load(path)
    kept = Journal(study, tmp_path)
    with Workers(jobs=2, journal=kept) as two:
        assert run_study(study, two) == expected
        with pytest.raises(DopplerfxError, match=r"killed.*resume"):
            two.run([partial(os._exit, 9)])
    kept.close(finished=False)
    again = Journal(study, tmp_path)
    again.close(finished=True)
    assert again.results == kept.results != {}


def test_a_dask_cluster_gives_the_same_numbers(cli, path, expected, tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    import psutil  # comes with Dask

    contact = tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", contact]
    shared += ["--dashboard-address", "127.0.0.1:0"]  # Dask serves /health even with no dashboard
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
    processes = []
    try:
        for role in (["scheduler", "--port", "0"], worker, worker):
            command = [sys.executable, "-m", "dask", *role, *shared]
            processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        for _ in range(1200):
            if contact.exists() and contact.read_text().endswith("}"):
                break
            assert processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        with workers._connect(address) as client:
            client.wait_for_workers(2, timeout=120)
            arguments = ["--out", tmp_path / "out", "--journal", tmp_path, "--scheduler", address]
            done = cli("study", path, *arguments)
            assert done.status == 0, done.err
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        listening = [
            connection.laddr.ip
            for process in processes
            for connection in psutil.Process(process.pid).net_connections()
            if connection.status == psutil.CONN_LISTEN
        ]
        assert set(listening) == {"127.0.0.1"}
        assert len(counts) == 2
        assert min(counts.values()) > 0
        assert json.loads((tmp_path / "out" / "study.json").read_text()) == expected

        monkeypatch.setattr(workers, "code_digest", lambda: "of another release")
        assert "another version of dopplerfx" in cli("study", path, *arguments).err
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_same_command_resumes_after_ctrl_c(cli, path, expected, tmp_path, monkeypatch):
    ran, run_trial = [], Trial.__call__

    def interrupted_once(trial):
        ran.append(key_of(trial))
        if len(ran) == 4:
            raise KeyboardInterrupt
        return run_trial(trial)

    monkeypatch.setattr(Trial, "__call__", interrupted_once)
    out, kept = tmp_path / "out", tmp_path / "kept"
    command = "study", path, "--out", out, "--jobs", 1, "--journal", kept
    assert cli(*command).status == 130
    assert list(tmp_path.iterdir()) == [kept]
    (file,) = kept.iterdir()
    with file.open("ab") as torn:
        torn.write(b'\n0123abcd ["half a li')

    done = cli(*command)
    assert (done.status, done.err[:8]) == (0, "resuming")
    assert len(set(ran)) == 2 + 4
    assert len(ran) == 2 + 4 + 1  # only the interrupted trial ran twice
    assert json.loads((out / "study.json").read_text()) == expected
    assert list(kept.iterdir()) == []


def test_whatever_changes_the_numbers_changes_the_key(tmp_path, monkeypatch):
    def keys(text=STUDY):
        (tmp_path / "study.toml").write_text(text)
        study = Study.load(tmp_path / "study.toml")
        trials = [
            Trial(case.draws(range(1))[0], case.settle, case.symbol_period, (study.setup.config,))
            for case in study.setup.cases
        ]
        return key_of(study), key_of(trials)

    save_capture(tmp_path, 1)
    seen = [keys()]
    assert keys(f"# a remark\n{STUDY}") == seen[0]
    seen += [keys(f"{line}\n{STUDY}") for line in ("seed = 2", "symbols = 190", "settle = 65")]
    seen += [keys(f"{STUDY}{line}") for line in ("snr_db = 15.000001", "level_db = -1")]
    seen.append(keys(STUDY.replace('"small"', '{preset = "small", tables.j0_step_bits = 9}')))
    samples = np.load(tmp_path / "capture.npy")
    samples[[100, 101]] = samples[[101, 100]]  # the same name, size and level
    np.save(tmp_path / "capture.npy", samples)
    seen.append(keys())
    monkeypatch.setattr(journal, "ARITHMETIC_REVISION", -1)
    monkeypatch.setattr(journal, "code_digest", journal.code_digest.__wrapped__)
    seen.append(keys())
    assert len({key for pair in seen for key in pair}) == 2 * len(seen)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--jobs", "0"], "--jobs must be"),
        (["--jobs", "2", "--scheduler", ""], "either --jobs or --scheduler"),
    ],
)
def test_bad_flags(cli, path, tmp_path, flags, message):
    done = cli("study", path, "--out", tmp_path / "out", "--journal", tmp_path, *flags)
    assert done.status == 2
    assert message in done.err
    assert list(tmp_path.iterdir()) == []


def test_a_folder_of_other_files_is_refused_before_any_work(cli, path, tmp_path, monkeypatch):
    (tmp_path / "thesis.tex").write_text("mine")
    monkeypatch.delattr(Workers, "run")
    assert "--force" in cli("study", path, "--out", tmp_path).err
