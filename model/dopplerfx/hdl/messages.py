"""Reading what compilers and simulators print. Their exit status does not tell all."""

import re

_NOT_AN_ERROR = re.compile(
    r"^\s|^%Warning|(^|[: ])(warning|note):|:\s+: |sorry: .*(ignored|will be included)", re.I
)
_ERROR = re.compile(r"^%Error|\berror:|\bERROR\b|:\d+: ?\D*[a-zA-Z]")
_UNDEFINED_MACRO = re.compile(r"warning: macro \w+ undefined")
# Icarus exits 0 after each of these, with part of the design left out or a parameter not set.
_UNREPORTED = re.compile(
    r"Include file .* not found|parameter \w+ not found in|invalid value specified for defparam"
)
_MISSING_INCLUDE = re.compile(r"Include file .* not found|Cannot find include file")

_DESIGN_ERROR = re.compile(
    r"^\s*(ERROR|FATAL):"  # from $display
    r"|(ERROR|FATAL): .*:\d+: "  # Icarus
    r"|%(Error|Fatal)"  # Verilator
    r"|\((psl )?(assertion|report) (error|failure)\)|^\S*ghdl\S*:error:"  # GHDL
)
_MISSING_FILE = re.compile(
    r"\$readmem[hb]: Unable to open (.+) for reading"  # Icarus
    r"|%Warning: (.+):0: \$readmem file not found"  # Verilator
    r'|:error: cannot open file "(.+)"'  # GHDL
)
_DESIGN_WARNING = re.compile(
    r"^\s*WARNING:|%Warning|\((assertion|report) warning\)"  # Icarus, Verilator and GHDL
    r"|^(?!.*(Assertion|Wiring|Value|Type)Error).*\b(ERROR|Error|FATAL|Fatal):"  # in mid-line
)
_COMPILER_WARNING = re.compile(r"^%Warning|^\S.*\b(warning|sorry):", re.IGNORECASE)
_ESCAPE = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\(B)")


def plain(line: str) -> str:
    """Without the codes that colour it on a terminal."""
    return _ESCAPE.sub("", line)


def first_error(said: str) -> str:
    """The line of a failed tool's output that names the cause. The later ones follow from it."""
    lines = [line for line in said.splitlines() if line.strip()]
    causes = [
        line
        for line in lines
        if _UNREPORTED.search(line)
        or _UNDEFINED_MACRO.search(line)
        or (_ERROR.search(line) and not _NOT_AN_ERROR.search(line))
    ]
    causes = causes or [line for line in lines if "error" in line.lower()] or lines[-1:]
    cause = causes[0].strip().removeprefix(":0: warning: ") if causes else ""
    return cause + ("; add its folder with -I" if _MISSING_INCLUDE.search(cause) else "")


def failed_quietly(said: str) -> bool:
    """Whether a compiler that exited 0 has built something other than what it was asked for."""
    return bool(_UNREPORTED.search(said))


def is_design_error(line: str) -> bool:
    """Whether the design raised an error or failed an assertion."""
    return bool(_DESIGN_ERROR.search(line))


def is_design_warning(line: str) -> bool:
    """Whether the design or its simulator warns of something, or may have meant an error."""
    return bool(_DESIGN_WARNING.search(line))


def compiler_warnings(said: str) -> list[str]:
    """The first line of each."""
    return list(dict.fromkeys(filter(_COMPILER_WARNING.search, said.splitlines())))


def missing_file(said: str) -> str | None:
    """The name of a file that the design could not open."""
    match = _MISSING_FILE.search(said)
    return next(name for name in match.groups() if name) if match else None
