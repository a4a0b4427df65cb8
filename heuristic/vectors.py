"""Eight float32 lanes as one value in compiled code, and a test on four int64 lanes.

Loops over a dozen resources are too short for LLVM's loop vectoriser, so the vector type is spelled out. LLVM maps it
to whatever the processor has: one AVX register, or two of SSE or NEON.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from checker.instance import Array

WIDTH = 8
_IR = ir.VectorType(ir.FloatType(), WIDTH)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x8")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _IR)


_VECTOR = _VectorType()


def padded(table: Array, extra_rows: int = 0) -> Array:
    """A float32 copy whose rows are whole vectors, aligned to cache lines and filled up with zeros."""
    rows, width = len(table) + extra_rows, -(-table.shape[1] // WIDTH) * WIDTH
    memory = np.zeros(rows * width + 16, np.float32)
    skip = -memory.ctypes.data % 64 // 4
    result = memory[skip : skip + rows * width].reshape(rows, width)
    result[: len(table), : table.shape[1]] = table
    return result


def address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, vector: Any = _IR) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


@intrinsic
def overflow_bits(_: Any, level: Any, at: Any, need: Any, gains: Any, loses: Any) -> Any:
    """A bit for each of four int64 lanes in which level[at] + need[gains] - need[loses] > 0; `loses` may be None."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        four = ir.VectorType(ir.IntType(64), 4)

        def read(array: int, offset: int) -> Any:
            place = address(context, builder, signature.args[array], args[array], args[offset], four)
            return builder.load(place, align=8, typ=four)

        lost = ir.Constant(four, None) if loses is types.none else read(2, 4)
        above = builder.icmp_signed(">", builder.add(read(0, 1), read(2, 3)), lost)
        return builder.zext(builder.bitcast(above, ir.IntType(4)), ir.IntType(64))

    return types.int64(level, types.int64, need, types.int64, loses), build


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """The vector at this offset into the flattened array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(address(context, builder, signature.args[0], *args[:2]), align=4, typ=_IR)

    return _VECTOR(array, types.int64), build


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], address(context, builder, signature.args[0], *args[:2]), align=4)

    return types.void(array, types.int64, vector), build


@intrinsic
def zeros(_: Any) -> Any:
    return _VECTOR(), lambda *_: ir.Constant(_IR, None)


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        for step in (4, 2, 1):
            order = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), [lane ^ step for lane in range(WIDTH)])
            value = builder.fadd(value, builder.shuffle_vector(value, value, order))
        return builder.extract_element(value, ir.IntType(32)(0))

    return types.float32(vector), build


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_: Any, a: Any, b: Any) -> Any:
        return _VECTOR(a, b), lambda context, builder, signature, args: operation(builder, *args)

    return intrinsic(typer)


add = _lanewise(lambda builder, a, b: builder.fadd(a, b))
sub = _lanewise(lambda builder, a, b: builder.fsub(a, b))
mul = _lanewise(lambda builder, a, b: builder.fmul(a, b))
larger = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
