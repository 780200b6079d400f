import re

import pytest

from dopplerfx import Config, DopplerfxError
from dopplerfx.config import METHODS
from dopplerfx.cost import FAMILIES, cost, device_cost, tiles
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import parameters, rtl_files, wrapper

CONFIGS = {
    "default": Config(),
    "odd": Config.load("odd"),
    "a lane a pilot": Config.load("small").replace(
        lanes=8, decimation=2, formats={"q": "fxp-s21/19", "a": "fxp-s23/22", "h": "fxp-s9/8"}
    ),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CONFIGS)
def test_the_memories_are_the_arrays_that_icarus_elaborates(name, method, tmp_path):
    config = CONFIGS[name].replace(method=method)
    (tmp_path / "top.v").write_text(wrapper(config, "top"))
    command = [tools.require("iverilog"), "-I", RTL, "-s", "top", "-o", "top.vvp", "top.v"]
    tools.run([*command, *rtl_files()], tmp_path, "to elaborate")
    arrays = re.findall(
        r'\.array(?:/s)? "\w+", (\d+) (\d+), (\d+) (\d+);', (tmp_path / "top.vvp").read_text()
    )
    built = [(abs(int(a) - int(b)) + 1, int(msb) - int(lsb) + 1) for a, b, msb, lsb in arrays]
    modelled = [(m.depth, m.width) for m in cost(config).memories for _ in range(m.copies)]
    assert sorted(modelled) == sorted(built)
    assert cost(config).memory_bits == sum(depth * width for depth, width in built)


@pytest.mark.parametrize(
    ("a", "b", "tile", "count"),
    [
        (18, 18, (18, 18), 1),
        (19, 18, (18, 18), 2),
        (19, 19, (18, 18), 4),
        (35, 18, (18, 18), 2),
        (36, 18, (18, 18), 3),
        (18, 27, (27, 18), 1),
        (19, 19, (27, 18), 2),
        (2, 2, (9, 9), 1),
    ],
)
def test_tiling(a, b, tile, count):
    assert tiles(a, b, tile) == tiles(b, a, tile) == count


def test_tiles_of_the_default_core():
    # 8 lanes of 4, 4 in LS, 2 for alpha C, and one a table; `refined` adds a table and its means.
    assert cost(Config(method="paper")).tiles == 41
    assert cost(Config()).tiles == 43
    # `spectral` has a second logarithm in place of inverse J0, and a complex multiplier.
    assert cost(Config(method="spectral")).tiles == 45
    # Real rows need one multiplier in a lane and one for alpha C. The squares and the bridge add 3.
    assert cost(Config(method="envelope")).tiles == 45 - 8 * 3 - 1 + 3


def test_a_wide_a_is_free_only_on_a_tile_with_a_wide_port():
    config = Config().replace(formats={"a": "fxp-s24/23"})
    assert cost(config, (27, 18)).tiles == 43
    assert cost(config, (18, 18)).tiles == 43 + 32


def test_table_multipliers_have_the_rtl_s_widths():
    config = Config.load("odd")
    given = parameters(config)
    widths = {item.name: (item.a, item.b) for item in cost(config).multipliers}
    for table in ("RSQRT", "LOG", "J0"):
        expected = int(given[f"{table}_SLOPE_BITS"]), int(given[f"{table}_STEP_BITS"]) + 1
        assert widths[f"{table.lower()} table"] == expected


# Multipliers, and RAM blocks on the ECP5 and on the 7-series, from whole runs of `dopplerfx synth`
@pytest.mark.parametrize(
    ("config", "multipliers", "blocks"),
    [
        (Config(lanes=2), 19, (23, 19)),
        (Config(lanes=4), 27, (27, 23)),
        (Config(), 43, (39, 35)),
        (Config(method="paper", lanes=4), 25, (27, 21)),
        (Config(method="paper"), 41, (27, 25)),
        (Config(pilots=16, max_rank=4, lanes=1), 15, (10, 7)),
        (Config(pilots=200), 43, (71, 67)),
    ],
)
def test_the_device_s_counts_are_those_that_yosys_gave(config, multipliers, blocks):
    costs = [device_cost(config, family) for family in ("ecp5", "xc7")]
    assert [x.tiles for x in costs] == [multipliers] * 2
    assert tuple(x.ram_blocks for x in costs) == blocks


@pytest.mark.parametrize(
    ("a", "b", "ecp5", "xc7"),
    [
        (18, 18, 1, 1),
        (19, 19, 1, 2),  # on the ECP5 a piece of one bit is an AND gate
        (20, 18, 2, 1),
        (18, 25, 2, 1),
        (26, 18, 2, 2),
        (20, 20, 4, 2),
        (4, 4, 1, 0),
        (5, 4, 1, 1),
    ],
)
def test_a_product_is_cut_as_yosys_cuts_it(a, b, ecp5, xc7):
    assert [FAMILIES[name].multipliers(a, b, a + b) for name in ("ecp5", "xc7")] == [ecp5, xc7]


def test_alpha_costs_only_its_significant_bits():
    def multipliers(alpha):
        return device_cost(Config(alpha=alpha, formats={"alpha": "fxp-u24/24"}), "ecp5").tiles

    assert [multipliers(alpha) for alpha in (0.5, 0.875, 0.995)] == [41, 43, 45]


def test_an_unknown_family_is_refused():
    with pytest.raises(DopplerfxError, match="one of ecp5, xc7"):
        device_cost(Config(), "ice40")
