"""Products and sums of rows in vector instructions, for compiled code.

A row has a dozen or two entries, which is too few for LLVM's loop vectoriser, so the vector type is spelled out. LLVM
maps it to whatever the processor has. Each row is an array and the offset of its first entry in the flattened array.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from checker.instance import Array

_LANES = 8
BLOCK = 4 * _LANES  # columns, that `combine_rows` works on at once
_INDEX = ir.IntType(64)
_LANE = ir.IntType(32)


class _Rows:
    """Writes the code of a loop over rows of one length: whole vectors first, and then single entries."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any) -> None:
        """The arguments are two rows, their length, and any others."""
        self.builder = builder
        self.entry = context.get_value_type(signature.args[0].dtype)
        self.vector = ir.VectorType(self.entry, _LANES)
        self.is_float = isinstance(signature.args[0].dtype, types.Float)
        arrays = [context.make_array(signature.args[k])(context, builder, args[k]) for k in (0, 2)]
        self._firsts = [builder.gep(array.data, [args[k]]) for array, k in zip(arrays, (1, 3), strict=True)]
        self._length = args[4]

    def for_each(self, body: Callable[[Any, Any, Any], None]) -> None:
        """`body` gets the type, and an address in each row."""
        whole = self.builder.and_(self._length, _INDEX(-_LANES))
        for kind, start, end, step in (self.vector, _INDEX(0), whole, _LANES), (self.entry, whole, self._length, 1):
            with cgutils.for_range_slice(self.builder, start, end, _INDEX(step)) as (at, _):
                places = [self.builder.gep(first, [at]) for first in self._firsts]
                body(kind, *(self.builder.bitcast(place, kind.as_pointer()) for place in places))

    def load(self, address: Any, kind: Any) -> Any:
        return self.builder.load(address, align=8, typ=kind)

    def add(self, a: Any, b: Any) -> Any:
        return self.builder.fadd(a, b, flags=["contract"]) if self.is_float else self.builder.add(a, b)

    def multiply(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(a, b, flags=["contract"]) if self.is_float else self.builder.mul(a, b)

    def shuffled(self, vector: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_LANE, _LANES), lanes))


@intrinsic
def dot(_: Any, a: Any, at_a: Any, b: Any, at_b: Any, length: Any) -> Any:
    """The scalar product of two rows, both of float64 or both of int64."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args)
        sums = {kind: cgutils.alloca_once_value(builder, ir.Constant(kind, None)) for kind in (rows.vector, rows.entry)}

        def accumulate(kind: Any, first: Any, second: Any) -> None:
            product = rows.multiply(rows.load(first, kind), rows.load(second, kind))
            builder.store(rows.add(builder.load(sums[kind]), product), sums[kind])

        rows.for_each(accumulate)
        total = builder.load(sums[rows.vector])
        for step in (4, 2, 1):
            total = rows.add(total, rows.shuffled(total, [lane ^ step for lane in range(_LANES)]))
        return rows.add(builder.extract_element(total, _LANE(0)), builder.load(sums[rows.entry]))

    return a.dtype(a, types.int64, b, types.int64, types.int64), build


@intrinsic
def add_multiple(_: Any, a: Any, at_a: Any, b: Any, at_b: Any, length: Any, factor: Any) -> Any:
    """Add so many times the second row to the first."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args)
        in_first_lane = builder.insert_element(ir.Constant(rows.vector, None), args[5], _LANE(0))
        factors = {rows.entry: args[5], rows.vector: rows.shuffled(in_first_lane, [0] * _LANES)}

        def add(kind: Any, first: Any, second: Any) -> None:
            total = rows.add(rows.load(first, kind), rows.multiply(factors[kind], rows.load(second, kind)))
            builder.store(total, first, align=8)

        rows.for_each(add)

    return types.none(a, types.int64, b, types.int64, types.int64, a.dtype), build


@intrinsic
def copy_row(_: Any, a: Any, at_a: Any, b: Any, at_b: Any, length: Any) -> Any:
    """Copy the second row to the first."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args)
        rows.for_each(lambda kind, first, second: builder.store(rows.load(second, kind), first, align=8))

    return types.none(a, types.int64, b, types.int64, types.int64), build


@intrinsic
def has_positive_sum(_: Any, a: Any, at_a: Any, b: Any, at_b: Any, length: Any) -> Any:
    """Whether any entry of the sum of two rows of int64 is above 0."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args)
        found = cgutils.alloca_once_value(builder, cgutils.false_bit)

        def test(kind: Any, first: Any, second: Any) -> None:
            total = rows.add(rows.load(first, kind), rows.load(second, kind))
            is_above = builder.icmp_signed(">", total, ir.Constant(kind, None))
            if kind == rows.vector:
                is_above = cgutils.is_not_null(builder, builder.bitcast(is_above, ir.IntType(_LANES)))
            builder.store(builder.or_(builder.load(found), is_above), found)

        rows.for_each(test)
        return builder.load(found)

    return types.boolean(a, types.int64, b, types.int64, types.int64), build


@intrinsic
def combine_rows(_: Any, out: Any, table: Any, rows: Any, factors: Any, count: Any, columns: Any) -> Any:
    """out = the sum over i < count of factors[i] * table[rows[i]], in float64.

    It writes whole blocks, until it has so many columns. The arrays must be long enough for that.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        out, table, rows, factors = (context.make_array(signature.args[k])(context, builder, args[k]) for k in range(4))
        block = ir.VectorType(ir.DoubleType(), BLOCK)
        stride = builder.extract_value(table.shape, 1)
        total = cgutils.alloca_once(builder, block)

        def entry(array: Any, at: Any, kind: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [at]), kind.as_pointer())

        def read(array: Any, at: Any, kind: Any) -> Any:
            return builder.load(entry(array, at, kind), align=8, typ=kind)

        with cgutils.for_range_slice(builder, _INDEX(0), args[5], _INDEX(BLOCK)) as (column, _):
            builder.store(ir.Constant(block, None), total)
            with cgutils.for_range(builder, args[4]) as loop:
                factor = builder.insert_element(
                    ir.Constant(block, None), read(factors, loop.index, block.element), _LANE(0)
                )
                factor = builder.shuffle_vector(factor, factor, ir.Constant(ir.VectorType(_LANE, BLOCK), None))
                first = builder.add(builder.mul(read(rows, loop.index, _INDEX), stride), column)
                product = builder.fmul(factor, read(table, first, block), flags=["contract"])
                builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
            builder.store(builder.load(total), entry(out, column, block), align=8)

    return types.none(out, table, rows, factors, types.int64, types.int64), build


def aligned_zeros(rows: int, columns: int) -> Array:
    """A table of float64 with whole blocks of at least so many columns. Each row begins at a cache line."""
    width = -(-columns // BLOCK) * BLOCK + _LANES  # and so not all in the same set of the cache
    memory = np.zeros(rows * width + _LANES)
    skip = -memory.ctypes.data // memory.itemsize % _LANES
    return memory[skip : skip + rows * width].reshape(rows, width)
