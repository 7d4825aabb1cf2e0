"""A complex number in each SIMD lane, held in two registers.

In compiled code a pack adds, subtracts and multiplies like a complex number. It is an explicit
LLVM vector, so nothing depends on the auto-vectoriser, and LLVM maps it to any instruction set.
In memory, packs are the rows of a real array of shape (rows, 2, lanes).
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils, codegen
from numba.extending import lower_builtin, models, register_model, type_callable

from mzlib.numerics.arrays import Array, aligned_zeros

# Numba compiles for this processor unless its own settings name other features.
_CHOSEN = getattr(config, "CPU_FEATURES", None)
_FEATURES = codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN
VECTOR_BYTES = 64 if "+avx512f" in _FEATURES else 32

# Callers do not pass an intrinsic its first parameter, which a type checker cannot know.
intrinsic: Callable[[Any], Any] = extending.intrinsic


def lane_count(real: Any) -> int:
    return VECTOR_BYTES // np.dtype(real).itemsize


def zero_packs(rows: int, real: Any) -> Array:
    return aligned_zeros((rows, 2, lane_count(real)), real)


def to_packs(values: Array, real: Any) -> Array:
    return fill_packs(zero_packs(len(values), real), values)


def fill_packs(packs: Array, values: Array) -> Array:
    """Set packs to complex values of shape (rows, at most lanes), and any other lanes to zero."""
    packs[:] = 0
    packs[:, 0, : values.shape[1]] = values.real
    packs[:, 1, : values.shape[1]] = values.imag
    return packs


class Pack(types.Type):
    def __init__(self, real: Any) -> None:
        element = ir.FloatType() if real.bitwidth == 32 else ir.DoubleType()
        self.real = real
        self.vector = ir.VectorType(element, 8 * VECTOR_BYTES // real.bitwidth)
        super().__init__(f"Pack({real})")


@register_model(Pack)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        super().__init__(manager, pack, ir.ArrayType(pack.vector, 2))


def _parts(builder: Any, value: Any) -> list[Any]:
    return [builder.extract_value(value, part) for part in (0, 1)]


def _broadcast(builder: Any, pack: Pack, scalar: Any) -> Any:
    first = builder.insert_element(pack.vector(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, first, ir.VectorType(ir.IntType(32), pack.vector.count)(None)
    )


def _addresses(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    vectors = builder.bitcast(data, ir.ArrayType(Pack(kind.dtype).vector, 2).as_pointer())
    return [builder.gep(vectors, [row, ir.IntType(32)(part)]) for part in (0, 1)]


@intrinsic
def load(_: Any, packs: Any, row: Any) -> Any:
    """packs[row]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, packs, *values)
        return cgutils.pack_array(builder, [builder.load(at, align=4) for at in addresses])

    return Pack(packs.dtype)(packs, types.intp), emit


@intrinsic
def store(_: Any, packs: Any, row: Any, pack: Any) -> Any:
    """packs[row] = pack"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        addresses = _addresses(context, builder, packs, *values[:2])
        for part, address in zip(_parts(builder, values[2]), addresses, strict=True):
            builder.store(part, address, align=4)

    return types.none(packs, types.intp, Pack(packs.dtype)), emit


@intrinsic
def zero(_: Any, packs: Any) -> Any:
    """A pack of zeros, in the precision of `packs`."""
    pack = Pack(packs.dtype)
    return pack(packs), lambda *_: ir.ArrayType(pack.vector, 2)(None)


def _operation(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The code of formula(builder, re, im, ...), which is given each argument as two vectors."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pack, vectors = signature.return_type, []
        for kind, value in zip(signature.args, values, strict=True):
            if isinstance(kind, Pack):
                vectors += _parts(builder, value)
                continue
            is_complex = isinstance(kind, types.Complex)
            for scalar in _parts(builder, value) if is_complex else [value]:
                real = kind.underlying_float if is_complex else kind
                scalar = context.cast(builder, scalar, real, pack.real)
                vectors.append(_broadcast(builder, pack, scalar))
        return cgutils.pack_array(builder, formula(builder, *vectors))

    return emit


def _sum(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return builder.fadd(a, c), builder.fadd(b, d)


def _difference(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return builder.fsub(a, c), builder.fsub(b, d)


def _scaled(builder: Any, a: Any, b: Any, factor: Any, *_: Any) -> Any:
    return builder.fmul(a, factor), builder.fmul(b, factor)


def _product(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    ac, bc = _scaled(builder, a, b, c)
    return _scaled_sum(builder, ac, bc, builder.fneg(b), a, d)


def _scaled_sum(builder: Any, a: Any, b: Any, c: Any, d: Any, factor: Any) -> Any:
    # Left to the optimiser, what gets fused would differ between cached and fresh code.
    vector = a.type
    name = f"llvm.fmuladd.v{vector.count}{vector.element.intrinsic_name}"
    fused = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(vector, [vector] * 3), name
    )
    return builder.call(fused, [c, factor, a]), builder.call(fused, [d, factor, b])


def _envelope(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def larger(x: Any, y: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", x, y), x, y)

    return larger(a, larger(c, builder.fneg(c))), larger(b, larger(d, builder.fneg(d)))


def _pack_typer(_: Any) -> Any:
    return lambda left, right: left if isinstance(left, Pack) else None


for _operator in (operator.add, operator.sub, operator.mul):
    type_callable(_operator)(_pack_typer)
lower_builtin(operator.add, Pack, Pack)(_operation(_sum))
lower_builtin(operator.sub, Pack, Pack)(_operation(_difference))
lower_builtin(operator.mul, Pack, Pack)(_operation(_product))
lower_builtin(operator.mul, Pack, types.Complex)(_operation(_product))
lower_builtin(operator.mul, Pack, types.Float)(_operation(_scaled))


@intrinsic
def add_scaled(_: Any, pack: Any, other: Any, factor: Any) -> Any:
    """pack + other * factor for a real factor, in one instruction where the processor has it."""
    return pack(pack, pack, factor), _operation(_scaled_sum)


@intrinsic
def times_i(_: Any, pack: Any) -> Any:
    return pack(pack), _operation(lambda builder, a, b: (builder.fneg(b), a))


@intrinsic
def conjugate(_: Any, pack: Any) -> Any:
    return pack(pack), _operation(lambda builder, a, b: (a, builder.fneg(b)))


@intrinsic
def times_real_part(_: Any, pack: Any, other: Any) -> Any:
    return pack(pack, pack), _operation(_scaled)


@intrinsic
def envelope(_: Any, largest: Any, pack: Any) -> Any:
    """max(largest, |pack|), for the real and the imaginary part separately."""
    return pack(pack, pack), _operation(_envelope)


@intrinsic
def total(_: Any, pack: Any) -> Any:
    """The sum over the lanes, as a complex number."""
    number = types.complex64 if pack.real.bitwidth == 32 else types.complex128

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def pick(first: Any, second: Any, lanes: list[int]) -> Any:
            choice = ir.VectorType(ir.IntType(32), len(lanes))(lanes)
            return builder.shuffle_vector(first, second, choice)

        # Interleave the parts, add even lanes to odd ones, and fold in half until a pair is left.
        count = pack.vector.count
        evens = [part * count + lane for lane in range(0, count, 2) for part in (0, 1)]
        real, imaginary = _parts(builder, values[0])
        odds = pick(real, imaginary, [lane + 1 for lane in evens])
        pairs, count = builder.fadd(pick(real, imaginary, evens), odds), count // 2
        while count > 1:
            low, high = list(range(count)), list(range(count, 2 * count))
            pairs = builder.fadd(pick(pairs, pairs, low), pick(pairs, pairs, high))
            count //= 2
        parts = [builder.extract_element(pairs, ir.IntType(32)(part)) for part in (0, 1)]
        return cgutils.make_anonymous_struct(builder, parts)

    return number(pack), emit


@intrinsic
def scatter(_: Any, target: Any, start: Any, stride: Any, count: Any, pack: Any) -> Any:
    """target.flat[start + lane * stride] = pack[lane] for lane < count, into a complex array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array, first, step, used, value = values
        data = context.make_array(target)(context, builder, array).data
        numbers = builder.bitcast(data, ir.VectorType(pack.vector.element, 2).as_pointer())
        lanes = pack.vector.count
        # Unused lanes go first, to where lane 0 then overwrites them. That needs no branch.
        for lane in reversed(range(lanes)):
            offset = builder.mul(step, step.type(lane))
            offset = builder.select(
                builder.icmp_signed(">", used, used.type(lane)), offset, step.type(0)
            )
            choice = ir.VectorType(ir.IntType(32), 2)([lane, lanes + lane])
            number = builder.shuffle_vector(*_parts(builder, value), choice)
            builder.store(number, builder.gep(numbers, [builder.add(first, offset)]), align=4)

    return types.none(target, types.intp, types.intp, types.intp, pack), emit


@intrinsic
def times_imaginary_part(_: Any, pack: Any, other: Any) -> Any:
    return pack(pack, pack), _operation(lambda builder, a, b, _, d: _scaled(builder, a, b, d))


@intrinsic
def times_parts(_: Any, pack: Any, other: Any) -> Any:
    """The product of the real parts, and that of the imaginary parts."""

    def formula(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
        return builder.fmul(a, c), builder.fmul(b, d)

    return pack(pack, pack), _operation(formula)


@intrinsic
def transpose(_: Any, source: Any, start: Any, target: Any, first: Any) -> Any:
    """target[first + i, :, j] = source[start + j, :, i], for as many rows as there are lanes."""
    lanes = Pack(source.dtype).vector.count
    half, choice = lanes // 2, ir.VectorType(ir.IntType(32), lanes)
    weaves = [
        choice([at + lane + side for lane in range(half) for side in (0, lanes)])
        for at in (0, half)
    ]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def tile(kind: Any, array: Any, row: Any) -> Any:
            rows = (builder.add(row, row.type(offset)) for offset in range(lanes))
            return zip(*(_addresses(context, builder, kind, array, at) for at in rows), strict=True)

        for reads, writes in zip(tile(source, *values[:2]), tile(target, *values[2:]), strict=True):
            vectors = [builder.load(at, align=4) for at in reads]
            # Weaving the two halves together moves one bit of the row's number into the lane's.
            for _ in range(lanes.bit_length() - 1):
                pairs = zip(vectors[:half], vectors[half:], strict=True)
                vectors = [builder.shuffle_vector(*two, weave) for two in pairs for weave in weaves]
            for vector, at in zip(vectors, writes, strict=True):
                builder.store(vector, at, align=4)

    return types.none(source, types.intp, target, types.intp), emit
