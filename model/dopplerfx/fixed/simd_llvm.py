"""The primitives of `simd.py` for compiled code: integers side by side in a vector register.

A `Lanes` is WIDTH values of int64. It takes the operators of an int, with an int or another
`Lanes` on the right, so one function serves both. LLVM maps it onto any processor's registers.

LLVM can vectorise a plain loop by itself, but only behind checks for overlap and for the length.
On vectors as short as a symbol's pilots, those checks cost nearly as much as the arithmetic.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from .jit import inlined

WIDTH = 8

Lanes = int  # to a type checker

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_INT64, WIDTH)
_OPERATORS = {
    "add": (operator.add, operator.iadd),
    "sub": (operator.sub, operator.isub),
    "mul": (operator.mul, operator.imul),
    "shl": (operator.lshift, operator.ilshift),
    "ashr": (operator.rshift, operator.irshift),
    "and_": (operator.and_, operator.iand),
    "or_": (operator.or_, operator.ior),
    "xor": (operator.xor, operator.ixor),
}


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()
_OPERANDS = (_LanesType, types.Integer)


class Span(NamedTuple):
    """The elements of a vector that the lanes hold."""

    start: int
    width: int  # WIDTH, unless the vector ends sooner


class Evens(NamedTuple):
    """Every other one of 2 * WIDTH words, which is quicker to read than a Span."""

    start: int


class Odds(NamedTuple):
    """The others."""

    start: int


def _primitive(typer: Callable[..., Any]) -> Callable[..., Any]:
    """`typer` takes the arguments' types, and returns a signature and what emits its code."""
    return intrinsic(typer)


@_primitive
def spread(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_lanes(context, builder, args[0], value)

    return _LANES(value), emit


@_primitive
def read(_: Any, vector: Any, at: Any) -> Any:
    """Idle lanes get 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        access = _Access(context, builder, vector, *args)
        loaded = [cgutils.alloca_once(builder, access.kind) for _ in access.parts]
        with builder.if_else(access.is_whole, likely=True) as (whole, last):
            with whole:
                for part, slot in zip(access.parts, loaded, strict=True):
                    builder.store(builder.load(part, align=access.item_bytes), slot)
            with last:
                for part, slot in zip(access.parts, loaded, strict=True):
                    builder.store(access.masked_load(part), slot)
        parts = [builder.sext(builder.load(slot), _VECTOR) for slot in loaded]
        return context.make_tuple(builder, signature.return_type, parts)

    def emit_alternate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        """Each lane gets two words, and a multiplier takes the lower one as it is."""
        half, start = _VECTOR([32] * WIDTH), builder.extract_value(args[1], 0)
        parts = []
        for part in _addresses(context, builder, vector, args[0], start, _VECTOR):
            pairs = builder.load(part, align=vector.dtype.bitwidth // 8)
            wanted_on_top = builder.shl(pairs, half) if at.instance_class is Evens else pairs
            parts.append(builder.ashr(wanted_on_top, half))
        return context.make_tuple(builder, signature.return_type, parts)

    signature = types.UniTuple(_LANES, 2)(vector, at)
    if at.instance_class is Span:
        return (signature, emit) if _is_vector(vector) else None
    return (
        (signature, emit_alternate) if _is_vector(vector) and vector.dtype == types.int32 else None
    )


@_primitive
def write(_: Any, vector: Any, at: Any, re: Any, im: Any) -> Any:
    """Idle lanes write nothing."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        access = _Access(context, builder, vector, *args[:2])
        values = [builder.trunc(value, access.kind) for value in args[2:]]
        with builder.if_else(access.is_whole, likely=True) as (whole, last):
            with whole:
                for part, value in zip(access.parts, values, strict=True):
                    builder.store(value, part, align=access.item_bytes)
            with last:
                for part, value in zip(access.parts, values, strict=True):
                    access.masked_store(value, part)

    return (types.void(vector, at, _LANES, _LANES), emit) if _is_vector(vector) else None


@_primitive
def larger(_: Any, x: Any, y: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, f"llvm.smax.v{WIDTH}i64", _VECTOR, *args)

    return _LANES(_LANES, _LANES), emit


@_primitive
def rarely(_: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "llvm.expect.i1", args[0].type, args[0], cgutils.false_bit)

    return types.boolean(types.boolean), emit


@_primitive
def leading_zeros(_: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctlz(args[0], cgutils.false_bit)

    return types.int64(types.int64), emit


class _Access:
    """The addresses of WIDTH elements in each part of a vector, and which of them exist."""

    def __init__(self, context: Any, builder: Any, vector: Any, value: Any, at: Any) -> None:
        start, self._width = cgutils.unpack_tuple(builder, at)
        self.builder = builder
        self.kind = ir.VectorType(ir.IntType(vector.dtype.bitwidth), WIDTH)
        self.item_bytes = vector.dtype.bitwidth // 8
        self.parts = _addresses(context, builder, vector, value, start, self.kind)
        self.is_whole = builder.icmp_signed("==", self._width, _INT64(WIDTH))
        self._suffix = f"v{WIDTH}i{vector.dtype.bitwidth}.p0"

    def masked_load(self, part: Any) -> Any:
        args = part, _INT32(self.item_bytes), self._mask(), self.kind(None)
        return _call(self.builder, f"llvm.masked.load.{self._suffix}", self.kind, *args)

    def masked_store(self, value: Any, part: Any) -> None:
        args = value, part, _INT32(self.item_bytes), self._mask()
        _call(self.builder, f"llvm.masked.store.{self._suffix}", ir.VoidType(), *args)

    def _mask(self) -> Any:
        lane_numbers = _VECTOR(list(range(WIDTH)))
        return self.builder.icmp_signed(
            "<", lane_numbers, _in_every_lane(self.builder, self._width)
        )


def _addresses(context: Any, builder: Any, vector: Any, value: Any, start: Any, kind: Any) -> Any:
    """Of an element in each part of a vector, as pointers to `kind`."""
    array = context.make_array(vector)(context, builder, value)
    offsets = start, builder.add(start, builder.extract_value(array.shape, 1))
    return [builder.bitcast(builder.gep(array.data, [x]), kind.as_pointer()) for x in offsets]


def _is_vector(kind: Any) -> bool:
    """Any other array would be misread, so it does not compile."""
    contiguous = isinstance(kind, types.Array) and kind.ndim == 2 and kind.layout == "C"
    return contiguous and kind.dtype in (types.int32, types.int64)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    return _in_every_lane(builder, context.cast(builder, value, kind, types.int64))


def _lane_by_lane(function: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    """Let `function` take a Lanes as its first argument, and a Lanes or an int as its second."""

    @type_callable(function)
    def result_type(_: Any) -> Any:
        return lambda x, y: _LANES if x == _LANES and isinstance(y, _OPERANDS) else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        second = _as_lanes(context, builder, args[1], signature.args[1])
        return instruction(builder, args[0], second)

    for operand in _OPERANDS:
        lower_builtin(function, _LanesType, operand)(emit)


def _across_lanes(operation: str) -> Callable[[Lanes], int]:
    @_primitive
    def reduce(_: Any, lanes: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _call(builder, f"llvm.vector.reduce.{operation}.v{WIDTH}i64", _INT64, args[0])

        return types.int64(_LANES), emit

    return reduce


for _name, _functions in _OPERATORS.items():
    for _function in _functions:
        _lane_by_lane(_function, getattr(ir.IRBuilder, _name))

_sum_of_lanes = _across_lanes("add")
_greatest_of_lanes = _across_lanes("smax")


def elementwise(step: Callable[..., None]) -> Callable[..., None]:
    step = inlined(step)

    def run(*args: Any) -> None:
        last = _last_span(args[0])
        for start in range(0, last.start, WIDTH):
            step(Span(start, WIDTH), *args)
        if last.width:
            step(last, *args)

    return _named_after(step, run)


def summed(step: Callable[..., tuple[Lanes, Lanes]]) -> Callable[..., tuple[int, int]]:
    """A sum may be taken in any order, so most of it goes by Evens and Odds."""
    step = inlined(step)

    def run(*args: Any) -> tuple[int, int]:
        length = args[0].shape[1]
        paired = length - (length & (2 * WIDTH - 1))
        re = im = spread(0)
        for start in range(0, paired, 2 * WIDTH):
            even, odd = step(Evens(start), *args), step(Odds(start), *args)
            re, im = re + even[0] + odd[0], im + even[1] + odd[1]
        for start in range(paired, length, WIDTH):
            rest = step(Span(start, min(WIDTH, length - start)), *args)
            re, im = re + rest[0], im + rest[1]
        return _sum_of_lanes(re), _sum_of_lanes(im)

    return _named_after(step, run)


def greatest(step: Callable[..., Lanes]) -> Callable[..., int]:
    step = inlined(step)

    def run(*args: Any) -> int:
        last = _last_span(args[0])
        top = spread(0)
        for start in range(0, last.start, WIDTH):
            top = larger(top, step(Span(start, WIDTH), *args))
        if last.width:
            top = larger(top, step(last, *args))
        return _greatest_of_lanes(top)

    return _named_after(step, run)


@inlined
def _last_span(vector: NDArray[Any]) -> Span:
    """What is left over after the whole spans, which may be nothing."""
    left_over = vector.shape[1] & (WIDTH - 1)
    return Span(vector.shape[1] - left_over, left_over)


def _named_after(step: Any, run: Callable[..., Any]) -> Callable[..., Any]:
    """Numba names machine code after its function, so each `run` needs a name of its own."""
    run.__qualname__ = f"{step.__name__}_everywhere"
    return inlined(run)
