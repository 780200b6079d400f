import itertools
import json

import pytest
from checkout import ROOT

from dopplerfx import Config, DopplerfxError
from dopplerfx.config import PRESETS, facts_of
from dopplerfx.config.widths import intermediates, sum_width
from dopplerfx.words.format import Format


def test_defaults_are_the_papers_link():
    config = Config()
    assert (config.fft_size, config.cp_length, config.pilots, config.max_rank) == (512, 64, 64, 10)
    assert (config.alpha, config.beta, config.memory) == (0.995, 1, 200)
    assert config.symbol_period == pytest.approx(115.2e-6)


def test_default_lanes_multiply_at_most_18_bits():
    f = Config().formats
    assert (
        max(x.word + (not x.signed) for x in (f.h, f.a, f.work, f.q, f.coef, f.proj, f.rsqrt)) == 18
    )


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_toml_round_trip(tmp_path, preset, encoding):
    config, path = Config.load(preset), tmp_path / "c.toml"
    path.write_text(config.to_toml(), encoding=encoding, newline="\r\n")
    assert Config.load(path) == config


def test_a_file_changes_only_what_it_names(tmp_path):
    path = tmp_path / "c.toml"
    path.write_text('preset = "odd"\npilots = 21\n[formats]\nq = "s14/12"\n')
    config = Config.load(path)
    assert (config.pilots, config.beta, config.formats.q) == (21, 3, Format(True, 14, 12))
    assert config.formats.a == Config.load("odd").formats.a


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no settings"),
        ("pilot = 64", "did you mean 'pilots'"),
        ("Lm = 4", "did you mean 'max_rank'"),
        ("self = 4", "unknown key 'self'"),
        ("pilots = 7", "from 8 to 512, not 7"),
        ("pilots = 64.0", "whole number"),
        ("pilots = true", "whole number"),
        ("max_rank = 17", "from 2 to 16"),
        ("pilots = 10", r"max_rank \(10\) must be less than pilots \(10\)"),
        ("beta = 4", "from 1 to 3"),
        ("alpha = 1.0", "from 0.5 to 0.9999"),
        ("alpha = nan", "from 0.5 to 0.9999"),
        ("alpha = 0,99", "not valid TOML.*line 1"),
        ("fft_size = 32", "must not exceed fft_size"),
        ('rounding = "nearest"', "half_even, half_up"),
        ('preset = "huge"', "default, small, odd"),
        ("format_version = 4", "upgrade dopplerfx"),
        ("formats = 3", "must be a table"),
        ('[formats]\nwrok = "s18/15"', "did you mean 'work'"),
        ("[formats]\nq = 18", "must read like 'fxp-s18/16'"),
        ('[formats]\nq = "u18/16"', "formats.q must be signed"),
        ('[formats]\nq = "s40/38"', "from 6 to 32"),
        ('[formats]\nq = "s18/18"', "15 to 17 fraction bits"),
        ('[formats]\nalpha = "u6/6"', "rounds to 1"),
        ('[formats]\nq = "s6/4"\nproj = "s8/2"', "formats.work has 15 fraction bits"),
        ('[formats]\nq = "s30/28"', "the sum for C needs 67 bits.*formats.q"),
        ('[formats]\ncorr = "u32/32"', "sum of squares for eta.*formats.corr"),
        ("[tables]\nj0_index_bits = 0", "from 1 to 6"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    path = tmp_path / "c.toml"
    path.write_text(text)
    with pytest.raises(DopplerfxError, match=message) as error:
        Config.load(path)
    assert str(path) in str(error.value)


def test_a_misspelt_preset_is_not_called_a_missing_file():
    with pytest.raises(DopplerfxError, match="did you mean 'small'"):
        Config.load("smal")


@pytest.mark.parametrize(("a", "b", "terms"), list(itertools.product((2, 5), (3, 4), range(1, 10))))
def test_sum_width_is_sufficient_and_minimal(a, b, terms):
    products = [
        x * y
        for x in range(-(2 ** (a - 1)), 2 ** (a - 1))
        for y in (-(2 ** (b - 1)), 2 ** (b - 1) - 1)
    ]
    extremes = terms * max(products), terms * min(products), -terms * max(products)
    assert sum_width(a, b, terms) == 1 + max(max(x, ~x).bit_length() for x in extremes)


def test_more_pilots_can_push_a_sum_over_the_limit():
    wide = Config(formats={"q": "fxp-s27/25"})
    assert intermediates(facts_of(wide))["the sum for C"].bits == 61
    with pytest.raises(DopplerfxError, match="the sum for C needs 63 bits"):
        wide.replace(pilots=256)


@pytest.mark.parametrize("preset", ["default", "small", "odd"])
@pytest.mark.parametrize("method", ["paper", "refined"])
def test_the_first_methods_are_stored_as_the_first_release_stored_them(preset, method):
    """Its vector sets are the witness: the same keys in the same order, so the same checksum."""
    (folder,) = (ROOT / "vectors").glob(f"{method}_{preset}_*")
    stored = json.loads((folder / "manifest.json").read_text())["config"]
    config = Config.load(preset).replace(method=method, window=128, formats={"fft": "fxp-s9/8"})
    assert stored["format_version"] == 1
    assert json.dumps(config.to_dict()) == json.dumps(stored)
    assert {Config.from_dict(stored)} == {config}


def test_spectral_stores_its_own_settings_under_a_new_version():
    own = {"window": 128, "decimation": 4, "formats": {"fft": "fxp-s9/8"}}
    config = Config().replace(**own).replace(method="spectral")
    stored = config.to_dict()
    assert (stored["format_version"], stored["window"], stored["decimation"]) == (2, 128, 4)
    assert Config.from_dict(stored) == config != config.replace(formats={"fft": "fxp-s10/9"})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window": 100}, "window must be one of 64, 128, 256, 512, not 100"),
        ({"window": 256.0}, "window must be a whole number"),
        ({"decimation": 3}, "decimation must be one of 1, 2, 4"),
        ({"formats": {"power": "fxp-u46/50", "z": "fxp-s18/9"}}, "the power of a mode needs"),
    ],
)
def test_a_bad_setting_of_spectral_is_named(changes, message):
    with pytest.raises(DopplerfxError, match=message):
        Config(method="spectral").replace(**changes)
