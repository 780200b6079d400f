"""Following what a simulation prints: the bench's reports, and the design's own errors."""

from collections.abc import Callable
from pathlib import Path

from ..errors import DopplerfxError
from ..hdl import messages
from .job import MARK, Job, Outcome, Verdict, judge


class MissingFile(DopplerfxError):
    def __init__(self, name: str) -> None:
        super().__init__(f"the design could not open {name}")
        self.name = name


class Transcript:
    """A set-up mistake is raised from `hear`, since every later test would only repeat it."""

    def __init__(
        self,
        job: Job,
        on_symbols: Callable[[int], None],
        on_note: Callable[[str], None],
        on_warning: Callable[[str], None],
        on_life: Callable[[bool], None],
    ) -> None:
        """`on_life` hears whether the bench now waits for the simulator, and not the reverse."""
        self._job, self._on_life = job, on_life
        self._on_symbols, self._on_note, self._on_warning = on_symbols, on_note, on_warning
        self._compared: list[int] = []
        self._reached: set[str] = set()
        self._streams: list[str] = []
        self._first_error = ""
        self._errors = 0

    def hear(self, line: str) -> str:
        """Return the part of the line that belongs in the log."""
        logged, marked, report = line.partition(MARK)
        printed = messages.plain(logged)
        if name := messages.missing_file(printed):
            raise MissingFile(name)
        if messages.is_design_error(printed):
            self._first_error = self._first_error or printed.strip()
            self._errors += 1
        elif messages.is_design_warning(printed):
            self._on_warning(printed.strip().removeprefix("WARNING: "))
        if marked:
            kind, _, text = report.strip().partition(" ")
            self._take(kind, text)
        return logged

    def _take(self, kind: str, text: str) -> None:
        match kind:
            case "simulating":
                self._on_life(bool(int(text)))
            case "symbols":
                self._on_symbols(int(text))
            case "compared":
                self._compared.append(int(text))
            case "reached":
                self._reached.update(text.split())
            case "streams":
                self._streams = text.split()
            case "note":
                self._on_note(text)
            case "mistake":
                raise DopplerfxError(text)

    def outcome(self, results: Path, status: int) -> Outcome:
        if self._errors and not results.exists():  # Verilator stops at the first
            return self._with([])
        return self._with(judge(self._job, results, self._compared, status).verdicts)

    def cut_short(self, why: str) -> Outcome:
        return self._with([Verdict("simulation", why)])

    def _with(self, verdicts: list[Verdict]) -> Outcome:
        if self._errors:
            more = f" (and {self._errors - 1:,} more in sim.log)" if self._errors > 1 else ""
            verdicts = [Verdict("assertions", self._first_error + more), *verdicts]
        return Outcome(self._job, verdicts, self._reached, self._streams)
