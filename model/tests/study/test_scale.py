import itertools
import json
import os
import re
import subprocess
import sys
import sysconfig
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from dopplerfx import DopplerfxError
from dopplerfx.study import Study, Workers, cluster, journal, run_study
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


class Dask:
    """A scheduler and workers on loopback, each a process. A bare one cannot import dopplerfx."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.contact = folder / "scheduler.json"

    def start(self, *role, bare=False):
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", self.contact]
        shared += ["--dashboard-address", "127.0.0.1:0"]  # Dask serves /health even without one
        python, environment = [sys.executable], dict(os.environ)
        if bare:
            python.append("-S")
            environment["PYTHONPATH"] = str(self._other_packages())
        command = [*python, "-m", "dask", *role, *shared]
        where = {"cwd": self.folder, "env": environment, "stderr": subprocess.DEVNULL}
        self.processes.append(subprocess.Popen(command, **where))
        return self.processes[-1]

    def _other_packages(self):
        packages = self.folder / "packages"
        if not packages.exists():
            packages.mkdir()
            for entry in Path(sysconfig.get_path("purelib")).iterdir():
                if "dopplerfx" not in entry.name:
                    (packages / entry.name).symlink_to(entry)
        return packages

    def scheduler(self, bare=False):
        process = self.start("scheduler", "--port", "0", bare=bare)
        for _ in range(1200):
            if self.contact.exists() and self.contact.read_text().endswith("}"):
                break
            assert process.poll() is None
            time.sleep(0.1)
        self.address = json.loads(self.contact.read_text())["address"]
        return process

    def workers(self, count, bare=False):
        role = ["worker", "--no-nanny", "--nthreads", "1", "--local-directory", self.folder]
        with cluster._connect(self.address) as client:
            before = len(client.nthreads())
            started = [self.start(*role, bare=bare) for _ in range(count)]
            client.wait_for_workers(before + count, timeout=120)
        return started

    def trials_run(self):
        with cluster._connect(self.address) as client:
            return list(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    def study(self, cli, path):
        places = ["--out", self.folder / "out", "--journal", self.folder / "journal"]
        return cli("study", path, *places, "--scheduler", self.address)


@pytest.fixture
def dask(tmp_path):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    started = Dask(tmp_path)
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


def refusal(done):
    assert (done.status, done.err.count("\n")) == (2, 1), done.err
    return done.err


def after_trials(count, action, monkeypatch):
    """Call `action` once, when so many results are in the journal."""
    added, add = itertools.count(1), Journal.add

    def add_then_act(*arguments):
        add(*arguments)
        if next(added) == count:
            action()

    monkeypatch.setattr(Journal, "add", add_then_act)


def test_a_dask_cluster_gives_the_same_numbers_and_losing_it_loses_no_trial(
    cli, path, expected, dask, monkeypatch
):
    import psutil  # comes with Dask

    dask.scheduler()
    two = dask.workers(2)
    done = dask.study(cli, path)
    assert done.status == 0, done.err
    assert min(dask.trials_run()) > 0
    assert json.loads((dask.folder / "out" / "study.json").read_text()) == expected
    listening = [
        connection.laddr.ip
        for process in dask.processes
        for connection in psutil.Process(process.pid).net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert set(listening) == {"127.0.0.1"}

    with monkeypatch.context() as patch:
        patch.setattr(cluster, "code_digest", lambda: "of another release")
        assert "another version of dopplerfx; 2 of the 2" in refusal(dask.study(cli, path))

    def kill_both():
        monkeypatch.setattr(cluster, "TIMEOUT", 0.5)
        for worker in two:
            worker.kill()

    after_trials(1, kill_both, monkeypatch)
    assert "no Dask worker is left" in refusal(dask.study(cli, path))
    places = ["--out", dask.folder / "again", "--journal", dask.folder / "journal"]
    assert cli("study", path, *places, "--jobs", 1).err.startswith("resuming")
    assert json.loads((dask.folder / "again" / "study.json").read_text()) == expected


def test_a_scheduler_without_the_package_is_refused(cli, path, dask):
    scheduler = dask.scheduler(bare=True)
    assert f"scheduler at {dask.address} does not have dopplerfx" in refusal(dask.study(cli, path))
    assert scheduler.poll() is None


def test_a_worker_without_the_package_is_refused_and_lives_on(cli, path, dask, monkeypatch):
    dask.scheduler()
    (worker,) = dask.workers(1, bare=True)
    assert re.search(r"worker at \S+ does not have dopplerfx", refusal(dask.study(cli, path)))
    assert dask.trials_run() == [0]

    # As if it had joined after the check at the start
    checks = iter([lambda _: None, cluster.Cluster._check_workers])
    monkeypatch.setattr(cluster.Cluster, "_check_workers", lambda self: next(checks)(self))
    assert "does not have dopplerfx" in refusal(dask.study(cli, path))
    assert dask.trials_run()[0] > 0
    assert worker.poll() is None


@pytest.mark.ci
def test_a_scheduler_that_dies_ends_the_study_with_a_message(cli, path, dask, monkeypatch):
    scheduler = dask.scheduler()
    dask.workers(1)
    monkeypatch.setattr(cluster, "TIMEOUT", 5)
    after_trials(1, scheduler.kill, monkeypatch)
    assert "lost the Dask cluster" in refusal(dask.study(cli, path))
    assert len(list((dask.folder / "journal").iterdir())) == 1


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
