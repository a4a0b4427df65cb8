"""Comparisons of a block of int16 values at once. Each gives one bit for each place of the block."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from heuristic.vectors import address

BLOCK = 32
_SHORT, _INDEX = ir.IntType(16), ir.IntType(32)
_SHORTS = ir.VectorType(_SHORT, BLOCK)


@intrinsic
def equal(_: Any, values: Any, block: Any, number: Any) -> Any:
    """The places of values[block, place] that hold the number."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = builder.mul(args[1], args[1].type(BLOCK))
        row = builder.load(address(context, builder, values, args[0], start, _SHORTS), align=2, typ=_SHORTS)
        return _bits(builder, builder.icmp_signed("==", row, _copies(builder, builder.trunc(args[2], _SHORT))))

    return types.int64(values, types.int64, types.int64), build


@intrinsic
def within(_: Any, table: Any, block: Any, limits: Any) -> Any:
    """The places where table[block, lane, place] <= limits[lane] in every lane. The differences must fit int16."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = context.make_array(limits)(context, builder, args[2]).nitems
        first = builder.mul(args[1], lanes)
        over = cgutils.alloca_once_value(builder, ir.Constant(_SHORTS, None))
        with cgutils.for_range(builder, lanes) as lane:
            start = builder.mul(builder.add(first, lane.index), lanes.type(BLOCK))
            row = builder.load(address(context, builder, table, args[0], start, _SHORTS), align=2, typ=_SHORTS)
            limit = builder.load(address(context, builder, limits, args[2], lane.index, _SHORT), typ=_SHORT)
            # The sign bit of limit - value tells a value above the limit.
            builder.store(builder.or_(builder.load(over), builder.sub(_copies(builder, limit), row)), over)
        return _bits(builder, builder.icmp_signed(">=", builder.load(over), ir.Constant(_SHORTS, None)))

    return types.int64(table, types.int64, limits), build


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(1))


def _copies(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_SHORTS, None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, BLOCK), None))


def _bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(BLOCK)), ir.IntType(64))
