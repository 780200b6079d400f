"""The header of one configuration's constants and tables."""

from collections.abc import Iterable

import numpy as np

from ..config import ROUNDING_MODES, Config, facts_of
from ..config.streams import streams
from ..config.widths import operand_width
from ..fixed.tables import Table, inverse_j0_table, log_table, rsqrt_table
from ..methods import method_of
from ..support.templates import templates
from ..words.flags import FLAG_BITS, Flag
from ..words.format import Format
from ..words.stream import LAG, RANK, SNR

_TABLES = {"rsqrt": rsqrt_table, "log": log_table, "j0": inverse_j0_table}
_VALUES_A_LINE = 6


def numbers_of(config: Config) -> dict[str, int]:
    """Each is DFX_NAME to a user, and NAME inside the library."""
    facts, layout = facts_of(config), streams(config)
    numbers = {
        "PILOTS": config.pilots,
        "MAX_RANK": config.max_rank,
        "TRACKERS": facts.trackers,
        "HISTORY": facts.history,
        "ALPHA": config.alpha_word,
        "TIME_CONSTANT": config.memory,
        "GAIN_SHIFT": config.gain_shift,
        "MEAN_SHIFT": config.mean_shift,
        "LOADING_SHIFT": config.loading_shift,
        "WARMUP_UPDATES": facts.warmup,
        "ROUNDING": ROUNDING_MODES.index(config.rounding),
        "WIDTH": operand_width(config),
        "INPUT_BITS": layout["input"].data_bits,
        "TIME_BITS": layout["input"].user_bits,
        "RESULT_BITS": layout["result"].width,
        "FLAG_BITS": FLAG_BITS,
        "RANK_BITS": RANK.word,
        "LAG_BITS": LAG.word,
    }
    for name, table in _tables_of(config).items():
        numbers[f"{name}_INDEX_BITS"] = table.index_bits
        numbers[f"{name}_STEP_BITS"] = table.step_bits
    return numbers | method_of(config).c_parts(config).numbers


def example_values(config: Config) -> dict[str, int]:
    """What an example needs to make a channel that this core can read."""
    facts = facts_of(config)
    return {
        "FIRST_VALID_SYMBOL": facts.first_valid_symbol,
        "MEMORY_SYMBOLS": facts.longest_memory,
        "GROUP": facts.group,
        "TIME_STEP": facts.lags[0] if facts.takes_times else 1,
    }


def header(config: Config) -> str:
    tables, lists = _tables_of(config), method_of(config).c_parts(config).lists
    largest = max(int(np.abs(table.rows).max()) for table in tables.values())
    rows = {
        f"{name}_ROWS": [f"{{{base}, {slope}}}" for base, slope in table.rows.tolist()]
        for name, table in tables.items()
    }
    values = {
        "config": config,
        "flags": {name: flag.value for name, flag in Flag.__members__.items()},
        "numbers": numbers_of(config),
        "for_examples": example_values(config),
        "symbol_rate_millihertz": config.symbol_rate_millihertz,
        "formats": _formats_of(config),
        "rounding_modes": ROUNDING_MODES,
        "row_type": "int32_t" if largest <= np.iinfo(np.int32).max else "int64_t",
        "lists": {name: _lines(each) for name, each in {**rows, **lists}.items()},
    }
    return templates("dopplerfx.c_model").get_template("constants.h").render(values)


def _tables_of(config: Config) -> dict[str, Table]:
    return {name.upper(): _TABLES[name](config) for name in facts_of(config).tables}


def _formats_of(config: Config) -> dict[str, Format]:
    second, second_format = facts_of(config).second_result()
    foreign = config.foreign_settings
    own = {name: form for name, form in config.formats.items() if f"formats.{name}" not in foreign}
    return own | {second: second_format, "snr": SNR}


def _lines(values: Iterable[object]) -> list[str]:
    texts = list(map(str, values))
    starts = range(0, len(texts), _VALUES_A_LINE)
    return [", ".join(texts[start : start + _VALUES_A_LINE]) for start in starts]
