"""Simulators' file lists."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopplerfx import DopplerfxError
from dopplerfx.hdl.file_list import Sources


@pytest.fixture
def read(own):
    for name in ("a.v", "rtl/a.v", "rtl/b.v", "my rtl/c.v", "ip/rtl/a.v", "ip/rtl/d.v"):
        own.write_text(name, "")

    def run(text, name="list.f", option="-f", encoding="utf-8"):
        Path(name).write_text(text, encoding)
        sources = Sources()
        sources.add_list(Path(name), option)
        return sources

    return run


def names(paths):
    return [path.relative_to(Path.cwd()).as_posix() for path in paths]


@pytest.mark.parametrize(
    "text",
    [
        "rtl/a.v rtl/b.v",
        "// a.v\r\nrtl/a.v # a.v\r\n\r\n/* a.v\r\na.v */ ./rtl//b.v\r\nrtl/a.v",
        "$RTL/a.v \\\n${RTL}/b.v $(RTL)/b.v",
        "rtl/*.v",
        "rtl\\a.v\n-v 'rtl/b.v'",
        "rtl/a.v// first\nrtl/b.v",
        "-sv +libext+.v+.sv rtl/a.v rtl/b.v",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_is_read_however_it_is_spelt(read, monkeypatch, text, encoding):
    monkeypatch.setenv("RTL", "rtl")
    sources = read(text, encoding=encoding)
    assert (names(sources.files), sources.warnings) == (["rtl/a.v", "rtl/b.v"], [])


def test_folders_macros_and_parameters(read):
    sources = read(
        '+incdir+rtl+"my rtl" -Iip -incdir ip/rtl -y rtl "my rtl/c.v"\n'
        '+define+A+B=8\'hff+C="x + y" -DD= -define E=\\"e\\" -GW=4\'d3 -GV=2\'b1\n'
        "--top-module mine -Wall"
    )
    assert names(sources.includes) == ["rtl", "my rtl", "ip", "ip/rtl"]
    assert names(sources.module_folders + sources.files) == ["rtl", "my rtl/c.v"]
    assert sources.defines == {"A": None, "B": "8'hff", "C": '"x + y"', "D": "", "E": '"e"'}
    assert sources.parameters == {"W": "4'd3", "V": "2'b1"}
    assert sources.warnings == [
        "list.f, line 3: --top-module mine is ignored",
        "list.f, line 3: -Wall is ignored",
    ]


def test_where_relative_paths_start(read):
    assert names(read("rtl/a.v", "ip/one.f").files) == ["rtl/a.v"]
    assert names(read("rtl/a.v", "ip/one.f", "-F").files) == ["ip/rtl/a.v"]
    assert names(read("rtl/a.v rtl/d.v", "ip/two.f").files) == ["ip/rtl/a.v", "ip/rtl/d.v"]
    assert names(read("-F ip/one.f a.v -f ip/one.f").files) == ["ip/rtl/a.v", "a.v", "rtl/a.v"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.v\ngone.v", "list.f, line 2: gone.v does not exist"),
        ("rtl/*.sv", r"rtl/\*.sv does not exist"),
        ("rtl", "rtl is not a file"),
        ("+incdir+a.v", "a.v is not a folder"),
        ("$DOPPLERFX_UNSET/a.v", "the environment variable DOPPLERFX_UNSET is not set"),
        ("-f list.f", "lists itself"),
        ("a.v -f", "-f needs a value"),
        ("a.v\n/* rtl/b.v", "line 2: this comment has no end"),
        ("// a.v", "lists nothing"),
        ("-GW", "is not NAME=VALUE"),
    ],
)
def test_a_wrong_list_is_refused(read, text, message):
    with pytest.raises(DopplerfxError, match=message):
        read(text)


PIECES = ["-f", "-I", "-D", "+define+", "+incdir+", "a", "=", '"', "'", "$", " ", "\n", "\0", "["]


@given(st.lists(st.sampled_from([*PIECES, "x" * 300])).map("".join))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("list") / "list.f"
    path.write_text(text)
    try:
        Sources().add_list(path, "-F")
    except DopplerfxError as error:
        assert "list.f" in str(error)  # noqa: PT017
