import io
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dopplerfx import DopplerfxError
from dopplerfx.inputs import ReadOptions, open_capture
from dopplerfx.inputs.cells import number
from dopplerfx.inputs.files import read_matrix

H = np.round(np.random.default_rng(1).normal(size=(10, 16)), 4).view(complex)

SPELLINGS = [
    lambda re, im: f"{re!r}{im:+}i",
    lambda re, im: f"({re!r}{im:+}j)",
    lambda re, im: f"{re!r} {'-' if im < 0 else '+'} {abs(im)!r}i",
    lambda re, im: f"{re:.17E}+{im:.17E}*I",
    lambda re, im: f"{re!r}{'-' if im < 0 else '+'}j{abs(im)!r}",
]


def table(cell=SPELLINGS[0], delimiter=",", first="", values=H):
    return "".join(
        first.format(n) + delimiter.join(cell(z.real, z.imag) for z in row) + "\n"
        for n, row in enumerate(values.tolist())
    )


def names(pattern):
    return ",".join(pattern.format(k) for k in range(8)) + "\n"


def savetxt(values, **options):
    text = io.StringIO()
    np.savetxt(text, values, **options)
    return text.getvalue()


PAIRS = table("{},{}".format)
LONG = "symbol,pilot,re,im\n" + "".join(
    f"{n},{k},{z.real},{z.imag}\n" for (n, k), z in np.ndenumerate(H)
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("text")

    def save(text, encoding="utf-8", name="h.csv"):
        (folder / name).write_bytes(text.encode(encoding))
        return folder / name

    return save


def values_of(capture):
    return np.concatenate([received for received, _ in capture.chunks()])


@given(
    values=arrays(float, (3, 16), elements=st.floats(allow_nan=False, allow_infinity=False)),
    spelling=st.sampled_from([*SPELLINGS, None]),
    delimiter=st.sampled_from([",", ", ", ";", "\t", "   "]),
    decimal_comma=st.booleans(),
    header=st.booleans(),
    title=st.sampled_from(["", "Drive test 3, Malmö\n\n", "# run 7\n", "rate;5e6\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_dialect_gives_back_what_was_written(
    saved, values, spelling, delimiter, decimal_comma, header, title, end, encoding
):
    values = values.view(complex)
    text = table(spelling or f"{{!r}}{delimiter}{{!r}}".format, delimiter, values=values)
    if decimal_comma and "," not in delimiter:
        text = text.replace(".", ",")
    if header or not spelling:
        text = names("h{}" if spelling else "re{0},im{0}").replace(",", delimiter) + text
    path = saved((title + text).replace("\n", end), encoding)
    assert np.array_equal(read_matrix(path, None, "").whole(), values)


@given(
    text=st.sampled_from([table(), names("re{0},im{0}") + PAIRS, LONG, "tone\n1\n2\n", ""]),
    at=st.integers(0, 150),
    cut=st.integers(0, 2000) | st.integers(0, 3),
    junk=st.text('01.,;+-eij()[]"#% \t\nnaf\0', max_size=12) | st.text(max_size=4),
    tones=st.booleans(),
)
def test_damaged_text_is_read_or_refused_in_one_line(saved, text, at, cut, junk, tones):
    try:
        matrix = read_matrix(saved(text[:at] + junk + text[at + cut :]), None, "", tones=tones)
    except DopplerfxError as error:
        lines = str(error).splitlines()
        assert len(lines) == 1
    else:
        assert matrix.whole().shape == matrix.shape


CLEAN = {
    "numpy": savetxt(H),
    "numpy with a header": savetxt(H.view(float), header=names("re{0} im{0}").replace(",", " ")),
    "numpy's print": "\n".join(str(row).replace("\n", "") for row in H),
    "pandas": "," + names("{}") + table(SPELLINGS[1], first="{},"),
    "pandas without its index": names("{}") + table(SPELLINGS[1]),
    "tone numbers as names": "symbol,0,1,2,3,-4,-3,-2,-1\n" + table(first="{},"),
    "c++": table("({},{})".format, " "),
    "i and q": names("I{0},Q{0}") + PAIRS,
    "imaginary first": names("Imag(H{0}),Real(H{0})") + table("{1},{0}".format),
    "halves": names("h{}_re")[:-1] + "," + names("h{}_im")
    + savetxt(np.c_[H.real, H.imag], delimiter=","),
    "units and times": "Time," + names("re{0},im{0}") + "s" + ",V" * 16 + "\n"
    + table("{},{}".format, first="12:00:0{},"),
    "quoted decimal commas": table(lambda re, im: f'"{re}{im:+}i"'.replace(".", ",")),
    "typeset minus": table().replace("-", "\u2212"),
    "spreadsheet padding": "sep=,\n" + table(first=",").replace("\n", ",,\n") + ",,,\n",
    "a line for each value": LONG,
    "slots": "slot,symbol,subcarrier,re,im\n" + "".join(
        f"{(n + 9) // 14},{(n + 9) % 14},{k},{z.real},{z.imag}\n" for (n, k), z in np.ndenumerate(H)
    ),
    "resource blocks": "Time (s),OFDMSymbolIdx,prb,sc,h\n" + "".join(
        f"{n / 2000},{7 * n},{k // 4},{k % 4 * 3},{z}\n" for (n, k), z in np.ndenumerate(H)
    ),
    "frequencies as names": names("2400.{}5") + table(),
}  # fmt: skip


@pytest.mark.parametrize("name", CLEAN)
def test_tables_as_programs_write_them(saved, name):
    capture = open_capture(saved(CLEAN[name]))
    assert np.array_equal(values_of(capture), H)
    assert capture.warnings == ()


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table(first="{},"), "left out the first column"),
        ("snr," + names("re{0},im{0}") + table("{},{}".format, first="15,"), "left out 'snr'"),
        ("remark," + names("h{}") + table(first="good,"), "left out 'remark'"),
        ("freq," + names("h{}") + table(first="2400,"), "left out 'freq'"),
        ("rssi,channel," + names("h{}") + table(first="-6{},6,"), "left out 'rssi', 'channel'"),
        (table(first="2400,"), "left out 'column 1'"),
        (table().replace("\n", ",-61\n"), "left out 'column 9'"),
        ("sample_rate," + names("h{}") + table(first="5e6,"), "left out 'sample_rate'"),
        ("symbol_snr," + names("h{}") + table(first="1{},"), "left out 'symbol_snr'"),
        ("id," + names("h{}") + table(first="run{},"), "left out 'id'"),
        ("subcarrier," + names("h{}") + table(first="{},"), "add --symbols-in columns"),
        (table().replace("\n", "\n,,,,,,,\n", 1), "line 2 has only empty cells"),
    ],
)
def test_what_is_left_out_draws_a_warning(saved, text, warning):
    capture = open_capture(saved(text))
    assert np.array_equal(values_of(capture), H)
    assert warning in capture.warnings[0]


def test_bare_real_columns_need_their_layout(saved):
    with pytest.raises(DopplerfxError, match="--complex-columns pairs"):
        open_capture(saved(PAIRS))
    for text in (PAIRS, table("{},{}".format, first="{},")):
        capture = open_capture(saved(text), ReadOptions(complex_columns="pairs"))
        assert np.array_equal(values_of(capture), H)


def test_a_wide_table_may_be_transposed(saved):
    path = saved(table(values=H.T))
    assert "--symbols-in columns" in open_capture(path).warnings[0]
    assert np.array_equal(values_of(open_capture(path, ReadOptions(symbols_in="columns"))), H)


def spoiled(line, cell):
    lines = table().splitlines(keepends=True)
    lines[line - 1] = cell + lines[line - 1][lines[line - 1].index(",") :]
    return "".join(lines)


BAD = {
    "line 1, column 1: '1x' is not a number": spoiled(1, "1x"),
    "line 3, column 1: '#N/A' is not": spoiled(3, "#N/A"),
    "line 4, column 1: '#DIV/0!' is not": spoiled(4, "#DIV/0!"),
    "line 1, column 1: 'NA' is not": "NA," * 8 + "\n" + table(),
    "line 3, column 1: empty": spoiled(3, ""),
    "line 2 has a value in a column that is empty": spoiled(1, ""),
    r"NaN at symbol 4, pilot 0, counting from 0 \(line 6\)": "title\n" + spoiled(5, "NaN+NaNi"),
    "infinity at symbol 1": spoiled(2, "1-Infi"),
    "line 10 has 7 cells where 8 .* cut off": table().rpartition(",")[0],
    "line 10 is cut off": table().rpartition(",")[0] + ",0.12",
    "no table of numbers": names("h{}"),
    "magnitude or phase": names("mag{0},phase{0}") + PAIRS,
    "8 real and 7 imaginary": names("i{0},q{0}").replace("q7", "x") + PAIRS,
    "one decimal mark": "1,5;2.5\n",
    "'1.234' may be a fraction": "re;im\n1.234;567\n",
    "line 2, column 1: 'about 1' is not": "re,im\nabout 1,2\n3,4\n",
    "line 2 has 1 cells": "re,im\n1.5,\n2.5,\n",
    "line 80: every symbol must list the same 8": LONG[: LONG.rindex("9,7,")],
    "line 2: 'pilot' repeats within this symbol": "slot,pilot,re,im\n"
    + "".join(f"{n // 2},{k},{z.real},{z.imag}\n" for (n, k), z in np.ndenumerate(H)),
    "line 10: every symbol": "slot,time,pilot,re,im\n"
    + "".join(
        f"{n // 2},{n},{2 * k + n % 2},{z.real},{z.imag}\n" for (n, k), z in np.ndenumerate(H)
    ),
    "line 12: every 'rx' must list the same": "rx,"
    + names("h{}")
    + table(first="0,")
    + table(first="0,", values=H[:1])
    + table(first="1,"),
    "line 11: every symbol": LONG.replace("\n1,1,", "\n1,2,"),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_tables(saved, message):
    with pytest.raises(DopplerfxError, match=message):
        open_capture(saved(BAD[message]))


@pytest.mark.parametrize("cell", ["1_0", "1 2", "1+2", "(1.5)", "1.5-", "i0", "1i2", "1,2,3", ""])
def test_near_numbers_are_not_numbers(cell):
    assert number(cell) is None


@pytest.mark.parametrize(
    "text",
    [
        "-7\n-1\n6\n",
        "-7 -1 6",
        "[-7, -1, 6]\n",
        "-7.000\n-1.000\n6.000\n",
        "Tones\n-7  # edge\n-1\n6\n",
        "pilot,tone,remark\n0,-7,edge\n1,-1,\n2,6,\n",
        ",0\n0,-7\n1,-1\n2,6\n",
    ],
)
def test_tone_lists(saved, text):
    assert read_matrix(saved(text), None, "", tones=True).whole().ravel().tolist() == [-7, -1, 6]


@pytest.mark.parametrize("first", ["n/a", "about 5", "5-"])
def test_a_mistyped_first_tone_is_not_taken_for_a_header(saved, first):
    with pytest.raises(DopplerfxError, match="line 2"):
        read_matrix(saved(f"tone\n{first}\n6\n7\n"), None, "", tones=True)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("1, j, -1, -j, 1, i, -1, -i\n", None),
        ("I;Q\n" + "1,000;0\n0;1,000\n-1,000;0\n0;-1,000\n" * 2, None),
        ("1 0 0 1 -1 0 0 -1 " * 2, "pairs"),
    ],
)
def test_known_symbols(saved, text, layout):
    options = ReadOptions(known=saved(text, name="known.txt"), complex_columns=layout)
    _, known = next(open_capture(saved(table()), options).chunks())
    assert known.tolist() == [[1, 1j, -1, -1j] * 2] * 10


@pytest.mark.parametrize("side", ["freq", "port"])
def test_named_pilots_count_a_real_column_too(saved, side):
    path = saved(f"{side}," + names("h{}") + table(first="2400,"))
    capture = open_capture(path, ReadOptions(pilot_columns="1:"))
    assert np.array_equal(values_of(capture), H)
    warning = open_capture(path, ReadOptions(pilot_columns="0:")).warnings[0]
    assert "pilot 0 (counting from 0) has no imaginary part" in warning


@pytest.mark.parametrize("header", ["slot,freq", "slot,index"])
def test_lines_that_only_a_slot_groups_draw_a_warning(saved, header):
    capture = open_capture(saved(LONG.replace("symbol,pilot", header)))
    assert any("each 8 lines were read as one symbol" in x for x in capture.warnings)


def test_a_null_tone_written_as_zero_stays(saved):
    capture = open_capture(saved(table(first="0,")))
    assert np.array_equal(values_of(capture), np.c_[np.zeros(10), H])


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_column_of_antennas(saved, order):
    cube = np.stack([H, 2 * H[::-1]], axis=1)
    places = sorted(np.ndindex(cube.shape), key=lambda place: [place[axis] for axis in order])
    lines = [f"{n},{a},{k},{cube[n, a, k]}\n" for n, a, k in places]
    path = saved("symbol,antenna,pilot,h\n" + "".join(lines))
    if order.index(2) < order.index(0):  # tone by tone
        with pytest.raises(DopplerfxError, match="sort its lines by symbol"):
            open_capture(path)
    else:
        ((values, _),) = open_capture(path).antenna_chunks()
        assert np.array_equal(values, cube)


@pytest.mark.parametrize("options", [ReadOptions(), ReadOptions(raw_pilots=H.shape[1])])
def test_a_table_that_goes_tone_by_tone_is_refused(saved, options):
    lines = [f"{n},{k},{H[n, k]}\n" for k, n in np.ndindex(H.T.shape)]
    with pytest.raises(DopplerfxError, match=r"line 3: .*'pilot'.* sort its lines by symbol"):
        open_capture(saved("symbol,pilot,h\n" + "".join(lines)), options)


def test_uneven_tone_numbers_are_named_when_drift_is_removed(saved):
    for header, named in (("0,6,12,18,24,30,36,42", False), ("0,6,12,18,25,31,37,43", True)):
        capture = open_capture(saved(header + "\n" + table()), ReadOptions(remove_drift=True))
        assert any("give their FFT bins with --tones" in x for x in capture.warnings) == named
