"""One bench on one design: what the runner tells the simulator, and what it makes of the answer."""

import json
import os
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..hdl.pins import Wiring

_VARIABLE = "DOPPLERFX_JOB"
MARK = "@dopplerfx "  # starts a line from a bench to the runner


@dataclass(frozen=True)
class Job:
    label: str
    block: str
    config: dict[str, Any]
    sets: Sequence[str]  # folders
    seed: int = 0
    ours: bool = True  # the design is dopplerfx's, so its inside and its timing are known
    golden_only: bool = False
    timeout_cycles: int | None = None
    only: Sequence[int] | None = None  # the places in `sets` of those to run, if not all
    part: int | None = None  # of a job that was split
    wiring: Wiring = field(default_factory=Wiring)

    @property
    def turns(self) -> Sequence[int]:
        return range(len(self.sets)) if self.only is None else self.only

    @property
    def name(self) -> str:
        return f"{self.block}_{self.part}" if self.part else self.block

    @property
    def runs_tracker(self) -> bool:
        return self.block in ("core", "tracker")

    def environment(self) -> dict[str, str]:
        only = {"COCOTB_TEST_FILTER": "golden"} if self.golden_only else {}
        return {_VARIABLE: json.dumps(asdict(self)), "COCOTB_RANDOM_SEED": str(self.seed), **only}

    @classmethod
    def current(cls) -> "Job":
        if _VARIABLE not in os.environ:
            raise RuntimeError("run these benches with `dopplerfx regress`")
        fields = json.loads(os.environ[_VARIABLE])
        return cls(**fields | {"wiring": Wiring(**fields["wiring"])})


@dataclass(frozen=True)
class Verdict:
    test: str
    failure: str | None = None
    compared: int = 0
    seconds: float = 0.0


@dataclass
class Outcome:
    job: Job
    verdicts: list[Verdict] = field(default_factory=list)
    reached: set[str] = field(default_factory=set)  # as in flag:silence, rank:3, saturation:q
    streams: list[str] = field(default_factory=list)  # those that the bench compared

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.failure is not None]

    @property
    def compared(self) -> int:
        return sum(verdict.compared for verdict in self.verdicts)


def judge(job: Job, results: Path, compared: Sequence[int], status: int) -> Outcome:
    """cocotb exits 0 whatever happens, so only its results file and the benches' counts decide.

    `compared` has one count for each test that passed, in order.
    """
    try:
        cases = list(ET.parse(results).iter("testcase"))
    except (OSError, ET.ParseError):
        return Outcome(job, [Verdict("simulation", f"it ended with no results, status {status}")])
    if job.golden_only:  # cocotb 2.0 lists the tests that were filtered out, as skipped
        cases = [case for case in cases if case.get("name", "").startswith("golden")]
    counts, verdicts = iter(compared), []
    for case in cases:
        problems = [child for child in case if child.tag in ("failure", "error", "skipped")]
        failure, words = None, 0 if problems else next(counts, 0)
        if problems:
            said = problems[0].get("message") or problems[0].get("error_msg") or problems[0].tag
            failure = said.strip().splitlines()[0]
        elif words == 0:
            failure = "it passed without comparing a word"
        verdicts.append(Verdict(case.get("name", ""), failure, words, float(case.get("time", 0))))
    ran = sum(verdict.test.startswith("golden") for verdict in verdicts)
    if ran != len(job.turns) or not verdicts:
        verdicts.append(Verdict("simulation", f"{ran} of {len(job.turns)} vector sets were run"))
    if status and all(verdict.failure is None for verdict in verdicts):
        verdicts.append(Verdict("simulation", f"the simulator exited with status {status}"))
    return Outcome(job, verdicts)


def write_junit(outcomes: Sequence[Outcome], path: Path) -> None:
    root = ET.Element("testsuites", name="dopplerfx")
    for outcome in outcomes:
        name = f"{outcome.job.label}.{outcome.job.block}"
        tests, failures = str(len(outcome.verdicts)), str(len(outcome.failures))
        suite = ET.SubElement(root, "testsuite", name=name, tests=tests, failures=failures)
        streams = " ".join(outcome.streams)
        ET.SubElement(ET.SubElement(suite, "properties"), "property", name="streams", value=streams)
        for verdict in outcome.verdicts:
            time = f"{verdict.seconds:.3f}"
            case = ET.SubElement(suite, "testcase", classname=name, name=verdict.test, time=time)
            properties = ET.SubElement(case, "properties")
            ET.SubElement(properties, "property", name="compared", value=str(verdict.compared))
            if verdict.failure is not None:
                printable = "".join(c if c.isprintable() else "?" for c in verdict.failure)
                ET.SubElement(case, "failure", message=printable)
    ET.indent(root)
    ET.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
