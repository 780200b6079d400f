"""Files that hold several named arrays: which one is meant, and what the others say about it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DopplerfxError
from ..support.checks import suggestion
from .labels import MAX_LABEL, Label, kind_of
from .matrix import MAX_LOADED_VALUES, Array, Matrix, dimensions

NUMERIC = ("complex", "real")


@dataclass(frozen=True)
class Variable:
    """An entry as far as its header tells. If it is numeric, `open` takes its name for messages."""

    shape: tuple[int, ...]
    kind: str  # one of NUMERIC, or the container's own word
    open: Callable[[str], Array]

    def __str__(self) -> str:
        return f"{dimensions(self.shape)} {self.kind}" if self.shape else self.kind


def read_variable(
    file: str,
    variables: Mapping[str, Variable],
    wanted: str | None,
    flag: str,
    axes: Sequence[str] | None,
) -> Matrix:
    """Real vectors beside the chosen array label whichever of its axes is as long as they are."""
    key = _choose(file, variables, wanted, flag)
    matrix = variables[key].open(f"{key!r} in {file}").matrix(axes)

    beside = []
    for name, variable in variables.items():
        struct, _, field = name.rpartition(".")
        length = math.prod(variable.shape)
        is_vector = variable.kind == "real" and length in variable.shape
        fits = length in matrix.shape and 1 < length <= MAX_LOADED_VALUES
        if is_vector and fits and name != key and struct in ("", key.rpartition(".")[0]):
            values = variable.open(f"{name!r} in {file}").matrix().whole().ravel().astype(float)
            values[np.abs(values) > MAX_LABEL] = np.nan
            beside.append(Label(name, kind_of(field) or "other", values))
    rows, width = matrix.shape
    return replace(
        matrix,
        row_labels=tuple(label for label in beside if len(label.values) == rows),
        column_labels=tuple(label for label in beside if len(label.values) == width),
    )


def _choose(name: str, variables: Mapping[str, Variable], wanted: str | None, flag: str) -> str:
    """The variable asked for, or else the only one that could be meant."""
    listing = ", ".join(f"{key!r} ({value})" for key, value in list(variables.items())[:12])
    holds = f"{name} holds {listing or 'no variables'}{', ...' * (len(variables) > 12)}"
    numeric = [key for key, value in variables.items() if value.kind in NUMERIC]
    if wanted is not None and wanted not in variables:
        hint = f"; {suggestion(wanted, list(variables)[:100])}" if variables else ""
        raise DopplerfxError(f"{holds}, but no {wanted!r}{hint}")
    if not numeric or (wanted is not None and wanted not in numeric):
        raise DopplerfxError(
            f"{holds}; a plain numeric matrix is needed: stack the values as "
            "[symbols, pilots] and save that as a variable of its own"
        )
    if wanted is not None:
        return wanted
    arrays = [key for key in numeric if math.prod(variables[key].shape) > 1]
    complex_arrays = [key for key in arrays if variables[key].kind != "real"]
    # Only the recording is sure to be complex: known symbols and tones are often real.
    for candidates in (complex_arrays if flag == "--variable" else [], arrays, numeric):
        if len(candidates) == 1:
            return candidates[0]
    raise DopplerfxError(f"{holds}; {f'choose one with {flag}' if flag else 'save one alone'}")
