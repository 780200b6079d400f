"""The pages under docs/blocks say what the blocks do: their cycles, sites, streams and rows."""

import math
import re

import pytest
from checkout import ROOT

from dopplerfx import Config
from dopplerfx.config import METHODS, ROUNDING_MODES, facts_of
from dopplerfx.config.streams import streams
from dopplerfx.cost import timing
from dopplerfx.fixed import tables
from dopplerfx.fixed.arith import round_shift
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import rtl_files, wrapper
from dopplerfx.hdl.simulator import Design, build_icarus
from dopplerfx.methods import SITES
from dopplerfx.methods.spectral.spectrum import coefficients

DOCS = ROOT / "docs"
PAGES = {path.stem: path.read_text() for path in DOCS.glob("blocks/*.md")}

# Between them, these move every setting that a formula names, and take both arms of each `max`.
CONFIGS = {
    "small": Config.load("small").replace(lanes=1),
    "odd": Config.load("odd").replace(alpha=0.999, window=128, decimation=2),
}
CORRELATING = ("paper", "refined")
KEYS = ("pilots", "max_rank", "lanes", "window", "decimation", "warmup")
SYMBOLS = 4  # the first shows the latency, and the last two the period


def settings(config):
    """What a formula may name."""
    names = {"ceil": math.ceil, "bits": int.bit_length, **dict(config.formats.items())}
    names |= {key: getattr(config, key) for key in KEYS}
    return names | {"time_constant": config.memory}


def evaluate(config, page, **more):
    """The names that the lines under a page's "Timing" define. A line may end in "for METHOD"."""
    names = settings(config) | more
    formulas = re.search(r"## Timing\n.*?```text\n(.*?)```", page, re.DOTALL)[1]
    for formula, methods in re.findall(r"^(.+?)(?: +for ([\w ]+))?$", formulas, re.MULTILINE):
        if not methods or config.method in methods.split():
            exec(formula, names)
    return names


def bench(config, block):
    """Verilog that offers zeros as fast as an idle block takes them, and prints each transfer."""
    ports, layout = facts_of(config).block(block), streams(config)
    rest = timing.longest_wait(config)
    lines, pins = [], [".clk(clk)", ".rst(cycle == 0)"]
    for port, name in (ports.inputs | ports.outputs).items():
        stream = layout[name]
        lines.append(f"integer {port}_words = 0; wire {port}_tvalid, {port}_tready, {port}_tlast;")
        pins += [f".{port}_{pin}({port}_{pin})" for pin in ("tvalid", "tready", "tlast")]
        if port in ports.inputs:
            pins.append(f".{port}_tdata({stream.width}'d0)")
            lines.append(f"assign {port}_tlast = ({port}_words + 1) % {stream.beats} == 0;")
            lines.append(f"assign {port}_tvalid = cycle > {rest};")
        else:
            lines.append(f"assign {port}_tready = 1;")
        lines.append(
            f"always @(posedge clk) if ({port}_tvalid && {port}_tready) begin"
            f' {port}_words <= {port}_words + 1; $display("{port} %0d", cycle); end'
        )
    port, name = next(iter(ports.outputs.items()))
    done = f"{port}_words == {SYMBOLS * layout[name].beats} || cycle == {(SYMBOLS + 2) * rest}"
    return (
        "module bench; reg clk = 0; integer cycle = 0; always #1 clk = !clk;\n"
        + "\n".join(lines)
        + f"\nalways @(posedge clk) begin cycle <= cycle + 1; if ({done}) $finish; end\n"
        + f"top block ({', '.join(pins)});\nendmodule\n"
    )


def measure(config, block, folder):
    """The cycles at which each symbol's words move on the block's first input and first output."""
    (folder / "top.v").write_text(wrapper(config, "top", block) + bench(config, block))
    arguments = build_icarus(Design((folder / "top.v", *rtl_files()), "bench", (RTL,)), folder)
    log = tools.run([tools.require("vvp"), "-n", *arguments], folder, "on the bench")

    def symbols(ports):
        port, name = next(iter(ports.items()))
        cycles = [int(cycle) for cycle in re.findall(rf"^{port} (\d+)$", log, re.MULTILINE)]
        beats = streams(config)[name].beats
        return [cycles[n * beats : (n + 1) * beats] for n in range(SYMBOLS)]

    ports = facts_of(config).block(block)
    return symbols(ports.inputs), symbols(ports.outputs)


@pytest.mark.parametrize("preset", CONFIGS)
@pytest.mark.parametrize(
    ("method", "block"),
    [
        ("paper", "ls"),
        ("paper", "mdl"),
        ("paper", "eta"),
        *((method, block) for method in CORRELATING for block in ("tracker", method, "inverse_j0")),
        *(("spectral", block) for block in ("guard", "tracker", "spectrum", "edges")),
        ("envelope", "envelope"),
    ],
)
def test_a_pages_formulas_give_the_cycles_of_the_rtl(tmp_path, preset, method, block):
    config = CONFIGS[preset].replace(method=method, guard=block == "guard")
    taken, given = measure(config, block, tmp_path)
    page = evaluate(config, PAGES[block])
    assert given[0][-1] - taken[0][0] == page["latency"]
    assert given[-1][-1] - given[-2][-1] == page["period"]


@pytest.mark.parametrize(
    ("method", "preset", "changes"),
    [
        (method, preset, {"pilots": pilots})
        for method in CORRELATING
        for preset, pilots in (("small", 33), ("small", 14), ("odd", 19), ("small", 8))
    ]
    + [
        ("spectral", "small", {"lanes": 4, "decimation": 2}),  # the spectrum comes after the rank
        ("spectral", "small", {"max_rank": 7}),  # and here before it
    ],
)
def test_the_cores_formulas_give_its_cycles(tmp_path, method, preset, changes):
    config = Config.load(preset).replace(**{"method": method, "lanes": 1} | changes)
    of_blocks = {
        f"{block}_{count}": evaluate(config, PAGES[block])[count]
        for block in facts_of(config).blocks
        for count in ("latency", "period")
    }
    page = evaluate(config, PAGES["core"], **of_blocks)
    taken, given = measure(config, "core", tmp_path)
    assert given[0][-1] - taken[0][-1] == page["latency"]
    assert given[-1][-1] - given[-2][-1] == page["period"]


@pytest.mark.parametrize("changes", [{}, {"pilots": 512, "fft_size": 512, "lanes": 64}], ids=str)
def test_the_guard_adds_its_own_cycles_to_the_cores(tmp_path, changes):
    """With a lane for every eighth pilot, it is the slowest block."""
    config = Config.load("small").replace(method="spectral", guard=True, **changes)
    page, plain = evaluate(config, PAGES["guard"]), config.replace(guard=False)
    taken, given = measure(config, "core", tmp_path)
    latency = timing.latency(plain) + page["latency"] - (config.pilots - 1)
    assert given[0][-1] - taken[0][-1] == latency == timing.latency(config)
    period = max(timing.period(plain), page["period"] + 1)
    assert given[-1][-1] - given[-2][-1] == period == timing.period(config)


@pytest.mark.parametrize("changes", [{}, {"pilots": 512, "fft_size": 512, "lanes": 64}], ids=str)
def test_envelope_adds_two_blocks_to_the_cycles_of_spectral(tmp_path, changes):
    config = Config.load("small").replace(method="envelope", **changes)
    page, plain = evaluate(config, PAGES["envelope"]), config.replace(method="spectral")
    guard = eval(re.search(r"its latency are `(.*?)`", PAGES["envelope"])[1], settings(config))
    taken, given = measure(config, "core", tmp_path)
    latency = timing.latency(plain) + page["latency"] + guard - 2 * (config.pilots - 1)
    assert given[0][-1] - taken[0][-1] == latency == timing.latency(config)
    period = max(timing.period(plain), guard)
    assert given[-1][-1] - given[-2][-1] == period == timing.period(config)


def test_the_pages_name_every_site_by_what_it_does():
    text = "".join(PAGES.values())
    rounding = set(re.findall(r"\b(?:round|lookup|log2)\[(\w+)\]", text)) - {"site"}
    clamping = set(re.findall(r"\b(?:saturate|limit)\[(\w+)\]", text)) - {"site"}
    flagging = set(re.findall(r"\bsaturate\[(\w+)\]", text)) - {"site"}
    assert flagging == {name for name, about in SITES.items() if about.flags}
    assert rounding == {name for name, about in SITES.items() if about.rounds}
    assert clamping == {name for name, about in SITES.items() if about.saturates}


@pytest.mark.parametrize("method", [*METHODS, "guard"])
@pytest.mark.parametrize("preset", CONFIGS)
def test_the_index_lays_out_every_inner_stream(preset, method):
    guard, method = method == "guard", method.replace("guard", "spectral")
    config = CONFIGS[preset].replace(method=method, guard=guard)
    core = f"(?:{method}|guard)" if guard else method
    row = rf"^\| `(\w+)`(?: for [^|]*`{core}`[^|]*)? \| `([^`]*)` \| (`\w+` \(.*) \|$"
    rows = re.findall(row, PAGES["README"], re.MULTILINE)
    assert [name for name, _, _ in rows] == list(streams(config))[1:-1]
    for name, beats, fields in rows:
        stream = streams(config)[name]
        widths = re.findall(r"`(\w+)` \(`(.*?)`\)", fields)
        assert eval(beats, settings(config)) == stream.beats
        assert [(field, eval(bits, settings(config))) for field, bits in widths] == [
            (field.name, field.format.word) for field in stream.fields
        ]


def test_the_figures_for_checking_a_table_generator():
    made = {"rsqrt": tables.rsqrt_table, "log": tables.log_table, "j0": tables.inverse_j0_table}
    for name, table in made.items():
        rows = table(Config()).rows
        pairs = [str(tuple(row.tolist())) for row in (rows[0], rows[-1], rows.sum(axis=0))]
        assert f"| `{name}_table` | {len(rows)} | {' | '.join(pairs)} |" in PAGES["tables"]


def test_the_figures_for_checking_the_coefficients():
    circle, taper = coefficients(Config().window, Config().formats.twiddle.frac)
    for name, rows in {"circle.re": circle[0], "circle.im": circle[1], "taper": taper}.items():
        assert (
            f"| `{name}` | {rows[0]} | {rows[1]} | {rows[-1]} | {rows.sum()} |" in PAGES["spectrum"]
        )


def test_every_module_of_the_rtl_is_on_a_page():
    named = set(re.findall(r"`(dfx_\w+)`", "".join(PAGES.values())))
    assert {path.stem for path in rtl_files()} <= named


def test_the_modules_and_constants_that_the_pages_name_are_in_the_rtl():
    source = "".join(path.read_text() for path in RTL.iterdir())
    for name in re.findall(r"`(dfx_\w+|DFX_\w+)`", "".join(PAGES.values())):
        assert re.search(rf"(module|`define) {name}\b", source), name


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("preset", CONFIGS)
def test_the_trackers_schedule_adds_up_to_its_period(preset, method):
    config = CONFIGS[preset].replace(method=method)
    names, columns = evaluate(config, PAGES["tracker"]), config.max_rank
    rows = re.findall(r"^\| ([A-Z]+) \|.*\| (?:`(.*)` )?\| `(.*?)`", PAGES["tracker"], re.MULTILINE)
    phases = {phase: f"{issues or 0} + {wait}" for phase, issues, wait in rows}

    def cycles(phase, j=0):
        return eval(phases[phase], names | {"j": j})

    update = sum(
        cycles(phase, j)
        for phase in list(phases)[list(phases).index("TURN") :]
        for j in range(columns)
    )
    update -= cycles("DEFLATE", columns - 1)
    probes = cycles("CHANGE") + cycles("PROBE") + columns - 1
    besides = {"paper": update, "refined": probes}.get(method, cycles("WINDOW"))
    assert cycles("IDLE") + update + besides == names["period"]


def test_the_table_of_ties():
    for code, mode in enumerate(ROUNDING_MODES):
        cells = " | ".join(str(round_shift(x, 2, code)) for x in (-6, -2, 2, 6, 3, -3))
        assert re.search(
            rf"\| `{mode}` \| {code} \| [^|]* \| {re.escape(cells)} \|", PAGES["README"]
        )
