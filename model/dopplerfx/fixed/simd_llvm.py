"""The primitives of `simd.py` for compiled code: integers side by side in a vector register.

A `Lanes` is WIDTH values of int64. It takes the operators of an int, with an int or another
`Lanes` on the right, so one function serves both. But the operands of a product must each fit 32
bits, as every word of the lanes does. LLVM maps a `Lanes` onto any processor's registers.

LLVM can vectorise a plain loop by itself, but only behind checks for overlap and for the length.
On vectors as short as a symbol's pilots, those checks cost nearly as much as the arithmetic.
"""

import operator
from collections.abc import Callable
from functools import partial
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
_HALVES = ir.VectorType(_INT32, 2 * WIDTH)
_HALF = _VECTOR([32] * WIDTH)  # of a lane, in bits
_OPERATORS = {
    "add": (operator.add, operator.iadd),
    "sub": (operator.sub, operator.isub),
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

    return (types.UniTuple(_LANES, 2)(vector, at), emit) if _is_vector(vector) else None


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
    """Of each half on its own, since AVX2 has no such step for a whole lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        halves = (builder.bitcast(each, _HALVES) for each in args)
        greater = _call(builder, f"llvm.umax.v{2 * WIDTH}i32", _HALVES, *halves)
        return builder.bitcast(greater, _VECTOR)

    return _LANES(_LANES, _LANES), emit


@_primitive
def top_bits(_: Any, x: Any, shift: Any) -> Any:
    """AVX2 shifts in zeros in one step, and needs three to shift in the sign."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.lshr(args[0], _as_lanes(context, builder, args[1], shift))

    return _LANES(_LANES, shift), emit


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


def _in_every_lane(builder: Any, value: Any, kind: Any = _VECTOR) -> Any:
    first = builder.insert_element(kind(None), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, kind.count)(None))


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    return _in_every_lane(builder, context.cast(builder, value, kind, types.int64))


def _lane_by_lane(function: Any, emit: Callable[..., Any]) -> None:
    """Let `function` take a Lanes as its first argument, and a Lanes or an int as its second."""

    @type_callable(function)
    def result_type(_: Any) -> Any:
        return lambda x, y: _LANES if x == _LANES and isinstance(y, _OPERANDS) else None

    for operand in _OPERANDS:
        lower_builtin(function, _LanesType, operand)(emit)


def _instruction(name: str, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return getattr(builder, name)(args[0], _as_lanes(context, builder, args[1], signature.args[1]))


def _across_lanes(operation: str) -> Callable[[Lanes], int]:
    @_primitive
    def reduce(_: Any, lanes: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _call(builder, f"llvm.vector.reduce.{operation}.v{WIDTH}i64", _INT64, args[0])

        return types.int64(_LANES), emit

    return reduce


def _product(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Of the low halves. AVX2 does that in one step, and needs eight for all 64 bits."""
    x, y = args
    if signature.args[1] != _LANES:  # a half can be spread straight from memory
        y = context.cast(builder, y, signature.args[1], types.int32)
        y = builder.bitcast(_in_every_lane(builder, y, _HALVES), _VECTOR)
    return builder.mul(*(builder.ashr(builder.shl(each, _HALF), _HALF) for each in (x, y)))


_lane_by_lane(operator.mul, _product)
for _name, _functions in _OPERATORS.items():
    for _function in _functions:
        _lane_by_lane(_function, partial(_instruction, _name))

_sum_of_lanes = _across_lanes("add")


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
    step = inlined(step)

    def run(*args: Any) -> tuple[int, int]:
        last = _last_span(args[0])
        re = im = spread(0)
        for start in range(0, last.start, WIDTH):
            term = step(Span(start, WIDTH), *args)
            re, im = re + term[0], im + term[1]
        if last.width:
            term = step(last, *args)
            re, im = re + term[0], im + term[1]
        return _sum_of_lanes(re), _sum_of_lanes(im)

    return _named_after(step, run)


def _folding(join: Any, across: Callable[[Lanes], int]) -> Callable[..., Callable[..., int]]:
    def decorator(step: Callable[..., Lanes]) -> Callable[..., int]:
        step = inlined(step)

        def run(*args: Any) -> int:
            last = _last_span(args[0])
            so_far = spread(0)
            for start in range(0, last.start, WIDTH):
                so_far = join(so_far, step(Span(start, WIDTH), *args))
            if last.width:
                so_far = join(so_far, step(last, *args))
            return across(so_far)

        return _named_after(step, run)

    return decorator


ored = _folding(operator.or_, _across_lanes("or"))
bounded = _folding(larger, _across_lanes("umax"))


@inlined
def _last_span(vector: NDArray[Any]) -> Span:
    """What is left over after the whole spans, which may be nothing."""
    left_over = vector.shape[1] & (WIDTH - 1)
    return Span(vector.shape[1] - left_over, left_over)


def _named_after(step: Any, run: Callable[..., Any]) -> Callable[..., Any]:
    """Numba names machine code after its function, so each `run` needs a name of its own."""
    run.__qualname__ = f"{step.__name__}_everywhere"
    return inlined(run)
