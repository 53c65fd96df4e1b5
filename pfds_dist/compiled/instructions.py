"""Machine instructions that Numba does not offer.

They are written in portable LLVM, which picks AVX-512, AVX2, SSE2 or NEON for the CPU at hand.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 8
"""32-bit words in a vector."""

intrinsic: Any = extending.intrinsic  # callers leave out the first argument
_I32, _I64 = ir.IntType(32), ir.IntType(64)
_LINE = ir.VectorType(_I32, LANES)
_HUGE_PAGE = 2 << 20


def aligned_empty(count: int, dtype: type) -> np.ndarray:
    """An array that starts on a cache line and, if it is large, lies on huge pages."""
    size = count * np.dtype(dtype).itemsize
    # NumPy asks the system for huge pages from 4 MB on. Padding that is not touched is free.
    alignment = _HUGE_PAGE if size > _HUGE_PAGE // 8 else 64
    raw = np.empty(size + 2 * alignment, np.uint8)
    start = -raw.ctypes.data % alignment
    return raw[start : start + size].view(dtype)


def _address(context: Any, builder: Any, signature: Any, args: Any, place: int = 0) -> Any:
    """Of the element that the argument at `place`, an array, and the next, an index, name."""
    array = context.make_array(signature.args[place])(context, builder, args[place])
    index = context.cast(builder, args[place + 1], signature.args[place + 1], types.int64)
    return builder.gep(array.data, [index])


def _call(builder: Any, name: str, result: Any, args: list[Any]) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading that element's cache line."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        # Into the second-level cache, which keeps more loads in flight than the first.
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), [address, _I32(0), _I32(2), _I32(1)])
        return context.get_dummy_value()

    return types.void(array, index), emit


@intrinsic
def at(typing: Any, array: Any, index: Any) -> Any:
    """array[index] of a contiguous array, without the test for a negative index."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args))

    return array.dtype(array, index), emit


@intrinsic
def pair_at(typing: Any, array: Any, index: Any) -> Any:
    """The 32-bit elements from `index` on, as one 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args), _I64.as_pointer())
        return builder.load(address, align=4)

    return types.uint64(array, index), emit


@intrinsic
def set_pair(typing: Any, array: Any, index: Any, word: Any) -> Any:
    """The reverse of `pair_at`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args), _I64.as_pointer())
        builder.store(args[2], address, align=4)
        return context.get_dummy_value()

    return types.void(array, index, types.uint64), emit


@intrinsic
def shifted(typing: Any, word: Any, places: Any) -> Any:
    """word << places within 32 bits. Numba would widen it to 64."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.shl(*args)

    return types.uint32(types.uint32, types.uint32), emit


def _repeated(builder: Any, word: Any) -> Any:
    first = builder.insert_element(_LINE(None), word, _I32(0))
    return builder.shuffle_vector(first, first, _LINE(None))


def _line_and_value(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """The address of a vector, and the third argument repeated as often."""
    address = builder.bitcast(_address(context, builder, signature, args), _LINE.as_pointer())
    word = context.cast(builder, args[2], signature.args[2], types.uint32)
    return address, _repeated(builder, word)


@intrinsic
def matching_lanes(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Bit i is set where array[index + i] == value, i < 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, every = _line_and_value(context, builder, signature, args)
        equal = builder.icmp_unsigned("==", builder.load(address, align=4), every)
        return builder.zext(builder.bitcast(equal, ir.IntType(LANES)), _I64)

    return types.int64(array, index, value), emit


@intrinsic
def set_lanes(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """array[index + i] = value, i < 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, every = _line_and_value(context, builder, signature, args)
        builder.store(every, address, align=4)
        return context.get_dummy_value()

    return types.void(array, index, value), emit


@intrinsic
def or_matching(typing: Any, array: Any, index: Any, value: Any, bits: Any) -> Any:
    """array[index + i] |= bits where it is value, i < 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, every = _line_and_value(context, builder, signature, args)
        line = builder.load(address, align=4)
        changed = builder.or_(line, _repeated(builder, builder.trunc(args[3], _I32)))
        equal = builder.icmp_unsigned("==", line, every)
        builder.store(builder.select(equal, changed, line), address, align=4)
        return context.get_dummy_value()

    return types.void(array, index, value, bits), emit


def _two_lines(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    return [
        builder.bitcast(_address(context, builder, signature, args, place), _LINE.as_pointer())
        for place in (0, 2)
    ]


@intrinsic
def copy_lanes(typing: Any, array: Any, index: Any, source: Any, first: Any) -> Any:
    """array[index + i] = source[first + i], i < 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target, origin = _two_lines(context, builder, signature, args)
        builder.store(builder.load(origin, align=4), target, align=4)
        return context.get_dummy_value()

    return types.void(array, index, source, first), emit


@intrinsic
def or_lanes(typing: Any, array: Any, index: Any, source: Any, first: Any) -> Any:
    """array[index + i] |= source[first + i], i < 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target, origin = _two_lines(context, builder, signature, args)
        both = builder.or_(builder.load(target, align=4), builder.load(origin, align=4))
        builder.store(both, target, align=4)
        return context.get_dummy_value()

    return types.void(array, index, source, first), emit


@intrinsic
def lower_by(typing: Any, array: Any, index: Any, first: Any, extra: Any) -> Any:
    """Lower the floats array[index + i] to array[first + i] + extra, i < 16. Whether any fell."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, data = (
            ir.VectorType(ir.DoubleType(), 16),
            context.make_array(array)(context, builder, args[0]).data,
        )
        target, origin = (
            builder.bitcast(builder.gep(data, [at]), kind.as_pointer()) for at in args[1:3]
        )
        one = builder.insert_element(kind(None), args[3], _I32(0))
        every = builder.shuffle_vector(one, one, ir.VectorType(_I32, 16)(None))
        old, new = builder.load(target, align=8), builder.fadd(builder.load(origin, align=8), every)
        fell = builder.fcmp_ordered("<", new, old)
        builder.store(builder.select(fell, new, old), target, align=8)
        return builder.icmp_unsigned("!=", builder.bitcast(fell, ir.IntType(16)), ir.IntType(16)(0))

    return types.boolean(array, types.int64, types.int64, types.float64), emit


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(word), emit


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    """The number of set bits of a 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(word), emit


@intrinsic
def rarely(typing: Any, condition: Any) -> Any:
    """The condition, with the hint that it is almost never true."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "llvm.expect.i1", ir.IntType(1), [args[0], ir.IntType(1)(0)])

    return types.boolean(types.boolean), emit
