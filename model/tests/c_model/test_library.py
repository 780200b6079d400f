"""What the library promises besides its words, and `c/run`."""

import re
import shutil
import subprocess

import pytest
from c_exports import GCC, STRICT, export_of, make
from needs import needs

from dopplerfx import Config
from dopplerfx.c_model import c_files, state_bytes
from dopplerfx.config import METHODS
from dopplerfx.vectors import suite

SMALL = Config.load("small").replace(method="paper")
CORES = {method: Config(method=method) for method in METHODS}
CORES |= {name: Config.load(name) for name in ("nr_dmrs", "lte")}
# What GCC may call in a freestanding program: for copies, and for integers of 64 bits
COMPILERS_OWN = r"mem(cpy|set|move)|__aeabi_(u?ldivmod|u?idiv(mod)?|llsl|llsr|lasr|lmul)"


def with_a_short_set(folder, config, **options):
    return export_of(folder, config, [suite.gaps(config, 8, 1)], **options)


def output_of(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = with_a_short_set(tmp_path_factory.mktemp("c"), SMALL)
    assert make(folder, "c/run", *GCC).returncode == 0
    return folder


def run(folder, text, *arguments):
    command = [folder / "c/run", *arguments]
    return subprocess.run(command, input=text.encode(), capture_output=True, check=False)


def lines_of(folder, stream):
    return (folder / f"vectors/0_gaps/{stream}.hex").read_text().splitlines()


def test_run_passes_over_blanks_comments_and_line_ends(built):
    text = "// a comment\r\n\r\n" + "\r\n".join(
        f"  {x.upper()} // so" for x in lines_of(built, "input")
    )
    assert run(built, text).stdout.decode().splitlines() == lines_of(built, "result")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        *(
            (x, "is not one hexadecimal word")
            for x in ("12 34", "0x12", "1z", "/ 1", "@3", "-1", "\0")
        ),
        ("2" + "0" * 16, "has more bits than the core's input"),
        ("f" * 5000, "has more bits than the core's input"),
        ("12", "is the last, but has no tlast"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_run_names_a_malformed_line(built, line, cause):
    done = run(built, "\n".join([*lines_of(built, "input")[: SMALL.pilots], "", line, ""]))
    assert done.returncode == 1
    assert done.stderr.decode().startswith(f"run: line {SMALL.pilots + 2} {cause}")


def test_run_replaces_no_file_and_reports_one_that_it_cannot_write(built, tmp_path):
    before = lines_of(built, "ls")
    assert b"ls.hex: it is already there" in run(built, "", built / "vectors/0_gaps").stderr
    assert lines_of(built, "ls") == before
    assert b"No such file" in run(built, "", tmp_path / "none").stderr
    command = "c/run < vectors/0_gaps/input.hex >&-"
    closed = subprocess.run(command, shell=True, cwd=built, capture_output=True, check=False)
    assert (closed.returncode, b"not written whole" in closed.stderr) == (1, True)


@pytest.mark.parametrize(
    ("file", "right", "wrong", "said"),
    [
        ("c/mine_mdl.c", "updates <= WARMUP", "updates < WARMUP", "the stream rank differs in 0_"),
        ("c/mine_mdl.c", "int rank = 0;", "int rank = ;", "the C model does not build"),
        ("vectors/0_gaps/input.hex", "\n", "?\n", "c/run stopped on 0_gaps"),
    ],
)
def test_make_c_model_can_fail(tmp_path, file, right, wrong, said):
    folder = with_a_short_set(tmp_path, SMALL.replace(warmup=2))
    (folder / file).write_text((folder / file).read_text().replace(right, wrong))
    done = make(folder, "c-model", "CFLAGS=-O0")
    assert done.returncode != 0
    assert f"FAIL: {said}" in done.stdout
    assert "PASS" not in done.stdout


def test_the_rtls_bench_needs_no_c_compiler(built, tmp_path):
    assert "PASS" in make(shutil.copytree(built, tmp_path / "core"), "CC=false").stdout


@pytest.mark.parametrize("core", CORES)
def test_no_name_of_an_export_turns_a_public_name_into_a_private_one(core):
    """The tag of a struct clashes with nothing but another tag."""
    code = re.sub(
        r"/\*.*?\*/|#include.*?\n|struct \w+",
        "",
        "".join(c_files(CORES[core]).values()),
        flags=re.S,
    )
    names = set(re.findall(r"\b[A-Za-z]\w+", code))
    public = {name for name in names if name.lower().startswith("dfx_")}
    endings = tuple(name[len("dfx") :] for name in public)
    assert len(public) > 30
    assert [name for name in names - public if name.endswith(endings)] == []


def test_two_cores_and_a_driver_go_into_one_program_in_cpp(tmp_path):
    """The bits above each word's format are set for one of the two calls."""
    cores = {"one": SMALL, "two": SMALL.replace(method="envelope", pilots=9)}
    program, flags = "#include <cstdio>\n", []
    for name, config in cores.items():
        folder = with_a_short_set(tmp_path / name, config, name=name, axi=True)
        output_of("gcc", "-std=c99", "-c", *folder.glob("c/*.c"), cwd=tmp_path)
        flags += [f"-I{folder}/c", f"-I{folder}/sw"]
        program += f"""
            #include "{name}_driver.h"
            #include "{name}_model.h"
            void run_{name}(int32_t above) {{
                static {name}_model model;
                {name}_model_pilot pilots[{name.upper()}_PILOTS];
                for (auto &pilot : pilots) pilot = {{above | 100, above, above | 16384, above}};
                {name}_model_reset(&model);
                {name}_model_step(&model, pilots, {name.upper()}_PILOTS, 0);
                std::printf("%zu %d ", sizeof model, model.streams.ls.words.re[0]);
            }}"""
    (tmp_path / "main.cpp").write_text(f"{program}\nint main() {{ run_one(0); run_two(-65536); }}")
    output_of("g++", *STRICT, *flags, "main.cpp", *tmp_path.glob("*.o"), cwd=tmp_path)
    expected = [str(x) for config in cores.values() for x in (state_bytes(config), 100)]
    assert output_of(tmp_path / "a.out").split() == expected


@pytest.mark.ci
@needs("arm-none-eabi-gcc")
@pytest.mark.parametrize("core", CORES)
def test_on_a_cortex_m4_it_needs_nothing_and_keeps_nothing(tmp_path, core):
    """Only the compiler's own headers are there, and they are the freestanding ones."""
    folder = with_a_short_set(tmp_path, CORES[core]) / "c"
    size = f"typedef char same[sizeof(struct mine_model) == {state_bytes(CORES[core])} ? 1 : -1];"
    (folder / "size.c").write_text(f'#include "mine_model.h"\n{size}\n')
    include = output_of("arm-none-eabi-gcc", "-print-file-name=include").strip()
    flags = [
        "-std=c99",
        "-mcpu=cortex-m4",
        "-Os",
        "-ffreestanding",
        "-nostdinc",
        "-isystem",
        include,
    ]
    linking = ["-r", "-nostdlib", "-o", "all.o"]
    output_of("arm-none-eabi-gcc", *flags, *STRICT, *linking, *folder.glob("*.c"), cwd=folder)
    symbols = [
        line.split()[-2:]
        for line in output_of("arm-none-eabi-nm", "all.o", cwd=folder).splitlines()
    ]
    assert ["T", "mine_model_step"] in symbols
    for kind, name in symbols:
        patterns = {"U": COMPILERS_OWN, "T": "mine_.*", "R": "mine_.*", "t": ".*", "r": ".*"}
        assert re.fullmatch(patterns.get(kind, "no data that can change"), name), (kind, name)


@pytest.mark.parametrize(
    "core", [pytest.param(x, marks=[pytest.mark.ci] * (x != "spectral")) for x in CORES]
)
def test_the_firmware_example_reads_each_user(tmp_path, core):
    """Its rays are near to Clarke's fading, on which the worst method scatters by a fifth."""
    folder = with_a_short_set(tmp_path, CORES[core])
    assert make(folder, "c/users", *GCC).returncode == 0
    said = output_of(folder / "c/users")
    assert f"has {state_bytes(CORES[core])} bytes" in said
    assert f"has {state_bytes(CORES[core]):,} bytes" in (folder / "README.md").read_text()
    readings = re.findall(r"is at (\d+) Hz, and reads (\d+) Hz", said)
    assert len(readings) == 4, said
    for true_hz, read_hz in readings:
        assert int(read_hz) == pytest.approx(int(true_hz), rel=0.2), said
