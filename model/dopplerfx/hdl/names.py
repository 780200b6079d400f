"""The names in an exported core, and which ones a user may give it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import DopplerfxError
from .design import check_module_name

# Those of SystemVerilog (IEEE 1800-2023), which include all of Verilog's
_STANDARD_WORDS = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle
    checker class clocking cmos config const constraint context continue cover covergroup
    coverpoint cross deassign default defparam design disable dist do edge else end endcase
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable
    endtask enum event eventually expect export extends extern final first_match for force foreach
    forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins
    illegal_bins implements implies import incdir include initial inout input inside instance int
    integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule matches medium modport module nand negedge nettype
    new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed
    parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown
    pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
    s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
    showcancelled signed small soft solve specify specparam static string strong strong0 strong1
    struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout
    time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type
    typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual
    void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
KEYWORDS = frozenset(_STANDARD_WORDS.split())

# Other names that break some tool, each with the reason
_TAKEN = {
    r"bool|wone|wreal": "is a keyword in Icarus Verilog",
    r"std|TOP": "is a name that Verilator keeps for itself",
    r"([Vv]erilator|synopsys).*": "would turn each comment that starts with it into a directive",
    r"(?i:aux|con|nul|prn|com[0-9]|lpt[0-9])": "cannot be a file's name on Windows",
}


class Port(NamedTuple):
    range: str  # such as `[63:0] `, or empty
    name: str


def ports_of(module: str) -> list[Port]:
    """Of a module that dopplerfx has written."""
    return [Port(*found) for found in re.findall(r"\b(?:in|out)put wire (\[.*?\] )?(\w+)", module)]


def renamed(text: str, name: str) -> str:
    """With `name` as the prefix of every module, and in capitals as that of every macro."""
    prefixes = {"dfx_": f"{name}_", "DFX_": f"{name.upper()}_"}
    return re.sub(r"\b(dfx|DFX)_", lambda match: prefixes[match[0]], text)


def check_name(name: str, sources: Iterable[str], top: str) -> None:
    """Refuse a name that breaks the `sources`, once renamed, or the module `top` around them."""
    check_module_name(name)

    def refusal(reason: str) -> DopplerfxError:
        return DopplerfxError(f"{name!r} {reason}; choose another name")

    if name in KEYWORDS:
        raise refusal("is a Verilog or SystemVerilog keyword")
    for pattern, reason in _TAKEN.items():
        if re.fullmatch(pattern, name):
            raise refusal(reason)
    # Verilator puts a top module and its ports in one scope.
    if name in [port.name for port in ports_of(top)]:
        raise refusal("is the name of one of the core's ports")
    for word in sorted({word for text in sources for word in re.findall(r"\bdfx_\w+", text)}):
        if renamed(word, name) in KEYWORDS:
            raise refusal(f"would give a module the keyword {renamed(word, name)} as its name")


def check_c_prefix(name: str) -> None:
    """The driver's identifiers all have a suffix, so a keyword of C does no harm."""
    if name.startswith("_"):
        raise DopplerfxError(f"{name!r} starts with _, which C reserves; choose another name")
