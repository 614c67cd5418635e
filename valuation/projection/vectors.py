"""Several paths as one value, which a kernel can keep in the processor's registers from year to year.

numba vectorises only innermost loops, whose state goes through memory. Without compilation these are NumPy arrays.
`matches` likewise compares many keys in one step.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import config, extending, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import models, overload, register_model
from numpy.typing import NDArray

from valuation.curves import Floats

# Four x86 registers' worth, so that one's result is ready while another's is being worked out. numba keeps a cache for
# each set of features, so a kernel is never loaded under another width.
_FEATURES = vars(config)["CPU_FEATURES"]
WIDTH = 32 if "+avx512f" in (get_host_cpu_features() if _FEATURES is None else _FEATURES) else 16

# The keys that `matches` compares at once.
KEYS = 64

Vector = Floats
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic
_FAST = ("contract", "nnan", "nsz")


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="PathVector")


_TYPE = _VectorType()


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


def spread(value: float) -> Vector:
    return np.full(WIDTH, value)


def load(row: Floats, first: int) -> Vector:
    return row[first : first + WIDTH].copy()


def store(row: Floats, first: int, values: Vector) -> None:
    row[first : first + WIDTH] = values


def fetch_next(row: Floats, first: int) -> None:
    """Asks for the vector after the one at `first` to be brought into the cache. There need not be one."""


def align_stack() -> None:
    """Vectors that find no register wait on the stack, where a kernel is a third slower if they straddle lines."""


def larger(one: Vector | float, other: Vector | float) -> Vector:
    return np.asarray(np.maximum(one, other))


def smaller(one: Vector | float, other: Vector | float) -> Vector:
    return np.asarray(np.minimum(one, other))


def total(values: Vector) -> float:
    return float(values.sum())


def any_negative(values: Vector) -> bool:
    return bool(np.signbit(values).any())


def matches(keys: NDArray[np.uint16], first: int, key: int) -> int:
    """A bit for each of the `KEYS` keys from `first`, set where it is `key`."""
    return sum(1 << int(place) for place in np.flatnonzero(keys[first : first + KEYS] == key))


def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _splat(builder: Any, value: Any, width: int) -> Any:
    index = ir.IntType(32)
    first = builder.insert_element(ir.VectorType(value.type, width)(ir.Undefined), value, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, width)(None))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    return value if kind == _TYPE else _splat(builder, context.cast(builder, value, kind, types.float64), WIDTH)


def _address(context: Any, builder: Any, kinds: Any, values: Any, ahead: int = 0) -> Any:
    data = context.make_array(kinds[0])(context, builder, values[0]).data
    first = context.cast(builder, values[1], kinds[1], types.intp)
    return builder.gep(data, [builder.add(first, first.type(ahead))])


def _of_two(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    @_intrinsic
    def compiled(_: Any, one: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_as_vector(context, builder, value, kind) for value, kind in pairs))

        return _TYPE(one, other), generate

    overload(function, strict=False)(lambda a, b: (lambda a, b: compiled(a, b)) if _TYPE in (a, b) else None)


_of_two(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FAST))
_of_two(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FAST))
_of_two(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FAST))
_of_two(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_FAST))
_of_two(larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_of_two(smaller, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@_intrinsic
def _spread(_: Any, value: Any) -> Any:
    return _TYPE(value), lambda context, builder, _, values: _as_vector(context, builder, values[0], value)


@_intrinsic
def _load(_: Any, row: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature.args, values), _VECTOR.as_pointer())
        return builder.load(address, align=8)

    return _TYPE(row, first), generate


@_intrinsic
def _store(_: Any, row: Any, first: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature.args, values), _VECTOR.as_pointer())
        builder.store(values[2], address, align=8)

    return types.void(row, first, vector), generate


@_intrinsic
def _fetch_next(_: Any, row: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(WIDTH, 2 * WIDTH, 8):
            address = builder.bitcast(_address(context, builder, signature.args, values, line), cgutils.voidptr_t)
            builder.call(prefetch, [address, number(0), number(3), number(1)])  # to read; keep close; data

    return types.void(row, first), generate


@_intrinsic
def _align_stack(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        with builder.goto_entry_block():
            slot = builder.alloca(ir.IntType(8))
        slot.align = 64
        # An instruction that does nothing keeps the slot from being optimised away.
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], True)

    return types.void(), generate


@_intrinsic
def _total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR.element, [_VECTOR.element, _VECTOR])
        add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{WIDTH}f64")
        return builder.call(add, [_VECTOR.element(-0.0), values[0]], fastmath=("reassoc", "nsz"))

    return types.float64(vector), generate


@_intrinsic
def _any_negative(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), WIDTH)
        kind = ir.FunctionType(bits.element, [bits])
        either = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.or.v{WIDTH}i64")
        return builder.icmp_signed("<", builder.call(either, [builder.bitcast(values[0], bits)]), bits.element(0))

    return types.boolean(vector), generate


@_intrinsic
def _matches(_: Any, keys: Any, first: Any, key: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = _splat(builder, context.cast(builder, values[2], key, types.uint16), KEYS)
        address = builder.bitcast(_address(context, builder, signature.args, values), wanted.type.as_pointer())
        return builder.bitcast(builder.icmp_unsigned("==", builder.load(address, align=2), wanted), ir.IntType(KEYS))

    return types.int64(keys, first, key), generate


@_intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, _, values: builder.cttz(values[0], cgutils.true_bit)


overload(matches, strict=False)(lambda keys, first, key: lambda keys, first, key: _matches(keys, first, key))
overload(lowest_bit, strict=False)(lambda bits: lambda bits: _lowest_bit(bits))
overload(spread, strict=False)(lambda value: lambda value: _spread(value))
overload(load, strict=False)(lambda row, first: lambda row, first: _load(row, first))
overload(store, strict=False)(lambda row, first, values: lambda row, first, values: _store(row, first, values))
overload(fetch_next, strict=False)(lambda row, first: lambda row, first: _fetch_next(row, first))
overload(total, strict=False)(lambda values: lambda values: _total(values))
overload(any_negative, strict=False)(lambda values: lambda values: _any_negative(values))
overload(align_stack, strict=False)(lambda: lambda: _align_stack())
