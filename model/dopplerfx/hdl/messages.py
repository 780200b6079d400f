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
    r"^(ERROR|FATAL):"  # from $display
    r"|(ERROR|FATAL): .*:\d+: "  # Icarus
    r"|%(Error|Fatal)"  # Verilator
    r"|\((psl )?(assertion|report) (error|failure)\)|^\S*ghdl\S*:error:"  # GHDL
)
_MISSING_FILE = re.compile(
    r"\$readmem[hb]: Unable to open (.+) for reading"  # Icarus
    r"|%Warning: (.+):0: \$readmem file not found"  # Verilator
    r'|:error: cannot open file "(.+)"'  # GHDL
)
_MEMORY_FILE_SIZE = re.compile(r"\$readmem.*(Not enough words|Too many words|ended before)")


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


def is_worth_a_warning(line: str) -> bool:
    """Whether the tool carries on with a macro or a memory file that is probably not as meant."""
    return bool(_UNDEFINED_MACRO.search(line) or _MEMORY_FILE_SIZE.search(line))


def missing_file(said: str) -> str | None:
    """The name of a file that the design could not open."""
    match = _MISSING_FILE.search(said)
    return next(name for name in match.groups() if name) if match else None
