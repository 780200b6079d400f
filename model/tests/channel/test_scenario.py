import json
import math

import numpy as np
import pytest
import tomli_w

from dopplerfx.channel import PROFILES, Scenario, draw_link, draw_pilots
from dopplerfx.config import Config
from dopplerfx.errors import DopplerfxError
from dopplerfx.support.textfile import read_toml

EVERYTHING = Scenario(
    fd_hz=np.float32(50), snr_db=math.inf, profile=np.array([[0, 0], [350, -3]]),
    delay_drift_ppm=[1, -2], carrier_offset=0.02, rice_factor=2, los_angle_deg=10,
    step_symbol=np.int64(9), step_fd_hz=70, modulation="phase",
)  # fmt: skip
DIRECTIONAL = Scenario(
    profile="tdl_e", delay_spread_ns=30, spectrum="von_mises", kappa=5, scatter_angle_deg=60
)


@pytest.mark.parametrize("scenario", [Scenario(), EVERYTHING, DIRECTIONAL])
def test_a_scenario_survives_strict_json_and_toml(scenario, tmp_path):
    text = json.dumps(scenario.to_dict(), allow_nan=False)
    (tmp_path / "s.toml").write_text(tomli_w.dumps(scenario.to_dict()))
    copies = {Scenario.from_dict(t) for t in (json.loads(text), read_toml(tmp_path / "s.toml"))}
    assert copies == {scenario}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"fd": 3}, "unknown key 'fd'"),
        ({"snr": 3}, "did you mean 'snr_db'"),
        ({"fd_hz": -1}, "fd_hz must be"),
        ({"fd_hz": "200"}, "fd_hz must be"),
        ({"snr_db": math.nan}, "snr_db must be"),
        ({"snr_db": -math.inf}, "snr_db must be"),
        ({"profile": "Vehicular-A"}, "did you mean 'vehicular_a'"),
        ({"profile": []}, "pairs of"),
        ({"profile": [0, 310]}, "pairs of"),
        ({"profile": [[0, 0], [-5, 0]]}, "delay_ns of tap 1"),
        ({"delay_drift_ppm": [1, 2]}, "2 entries, but the profile has 6"),
        ({"step_symbol": 5}, "both"),
        ({"step_symbol": 5.5, "step_fd_hz": 1}, "step_symbol must be"),
        ({"spectrum": "jakes"}, "one of clarke"),
        ({"kappa": 5}, "kappa has no effect without spectrum"),
        ({"delay_spread_ns": 30}, "no effect without a profile from tdl_a"),
        ({"modulation": "16qam"}, "one of bpsk"),
    ],
)
def test_a_bad_setting_is_named(table, message):
    with pytest.raises(DopplerfxError, match=message):
        Scenario.from_dict(table)
    with pytest.raises(DopplerfxError, match=message):
        Scenario().replace(**table)


@pytest.mark.parametrize("draw", [draw_pilots, draw_link])
@pytest.mark.parametrize(
    ("scenario", "symbols", "seed", "message"),
    [
        (Scenario(), 0, 0, "symbols must be"),
        (Scenario(), 10**9, 0, "symbols must be"),
        (Scenario(), 5, -1, "seed must be"),
        (Scenario(), 5, None, "seed must be"),
        (Scenario(), 5, [1, 2.5], "seed must be"),
        (Scenario(), 5, [1, [2, 3]], "seed must be"),
        (Scenario(step_symbol=2, step_fd_hz=9000), 5, 0, "above the symbol rate"),
    ],
)
def test_a_bad_draw_is_refused(draw, scenario, symbols, seed, message):
    with pytest.raises(DopplerfxError, match=message):
        draw(Config(), scenario, symbols, seed)


def test_the_truth_changes_at_the_step():
    assert (EVERYTHING.fd_at(8), EVERYTHING.fd_at(9)) == (50, 70)


def test_profiles_have_their_nominal_rms_delay_spreads():
    nominal_ns = {
        "vehicular_a": 370, "vehicular_b": 4000, "pedestrian_a": 46, "pedestrian_b": 633,
        "epa": 43, "eva": 357, "etu": 991,
    }  # fmt: skip
    for name, taps in PROFILES.items():
        variance = np.cov(np.array(taps)[:, 0], aweights=Scenario(profile=name).tap_powers, ddof=0)
        assert np.sqrt(variance) == pytest.approx(nominal_ns[name], rel=0.005)


@pytest.mark.parametrize("letter", "abcde")
def test_a_tdl_profile_has_the_delay_spread_that_was_asked_for(letter):
    scenario = Scenario(profile=f"tdl_{letter}", delay_spread_ns=100)
    delays = [0, *(delay for delay, _ in scenario.taps)]
    variance = np.cov(delays, aweights=[scenario.direct_ratio, *scenario.tap_powers], ddof=0)
    assert np.sqrt(variance) == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize(("profile", "k_db"), [("tdl_d", 13.3), ("tdl_e", 22)])
def test_the_first_tap_has_the_k_factor_of_the_standard_unless_one_is_given(profile, k_db):
    scenario = Scenario(profile=profile)
    assert 10 * np.log10(scenario.direct_ratio / scenario.tap_powers[0]) == pytest.approx(k_db)
    assert scenario.replace(rice_factor=3).direct_ratio == 3


def test_a_clarke_scenario_is_stored_with_the_keys_of_the_first_release():
    assert list(Scenario().to_dict()) == [
        "fd_hz", "snr_db", "profile", "delay_drift_ppm", "carrier_offset", "rice_factor",
        "los_angle_deg", "modulation",
    ]  # fmt: skip
