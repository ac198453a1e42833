"""Record a formula's arithmetic as LLVM instructions on vectors of float32."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from math import inf, isnan, log, nan, sqrt
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

LANES = 32  # values at a time; LLVM splits them among the processor's registers
FLOATS, INTEGERS, FLAGS = (f"<{LANES} x {name}>" for name in ("float", "i32", "i1"))

_MANTISSA_BITS = 23
_ROUNDER = 1.5 * 2**_MANTISSA_BITS  # adding it leaves a whole number in a float's lowest bits
_LN2_HIGH = 355 / 512  # so short that its multiples are exact


class NotTraceable(Exception):
    """The formula does something that can't be recorded."""


@dataclass
class Trace:
    """The body of a loop. It reads %input0… and %constant0…, and its results are `outputs`."""

    inputs: int
    exact: bool  # if not, a product and a sum may be rounded once, together
    instructions: list[str] = field(default_factory=list)
    # Kept apart from the instructions, so that one compiled loop serves any coefficients.
    constants: list[float] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)

    def add(self, instruction: str, kind: str = FLOATS) -> "Lanes":
        name = f"%value{len(self.instructions)}"
        self.instructions.append(f"{name} = {instruction}")
        return Lanes(self, name, kind)

    def name_of(self, value: Any, kind: str = FLOATS) -> str:
        """The name of recorded values, or of a number in every lane."""
        if isinstance(value, Lanes) and value.kind == kind:
            return value.name
        if isinstance(value, Lanes) or kind != FLOATS or not isinstance(value, Real):
            raise NotTraceable
        self.constants.append(float(value))
        return f"%constant{len(self.constants) - 1}"


class Lanes(NDArrayOperatorsMixin):
    """Stands in for an array while a formula is recorded."""

    def __init__(self, trace: Trace, name: str, kind: str = FLOATS) -> None:
        self.trace, self.name, self.kind = trace, name, kind

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__":
            raise NotTraceable
        return self.__array_function__(ufunc, (), operands, options)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        if options or function not in _OPERATIONS:
            raise NotTraceable
        return _OPERATIONS[function](self.trace, *operands)

    def _refuse(self, *_arguments: Any, **_options: Any) -> NoReturn:
        raise NotTraceable

    __array__ = __bool__ = __len__ = __getitem__ = __setitem__ = __getattr__ = _refuse


def _binary(
    instruction: str, takes: str, gives: str, trace: Trace, first: Any, second: Any
) -> Lanes:
    operands = f"{trace.name_of(first, takes)}, {trace.name_of(second, takes)}"
    if gives == FLOATS and not trace.exact:
        instruction += " contract"
    return trace.add(f"{instruction} {takes} {operands}", gives)


def _where(trace: Trace, flags: Any, if_true: Any, if_false: Any) -> Lanes:
    choices = f"{FLOATS} {trace.name_of(if_true)}, {FLOATS} {trace.name_of(if_false)}"
    return trace.add(f"select {FLAGS} {trace.name_of(flags, FLAGS)}, {choices}")


def _extreme(beats: Any, trace: Trace, first: Any, second: Any) -> Lanes:
    """The greater or the lesser. As in numpy, NaN beats any number."""
    if not isinstance(first, Lanes):
        first, second = second, first
    wins = beats(second, first)
    if isinstance(second, Lanes) or isnan(second):
        wins = wins | _OPERATIONS[np.isnan](trace, second)
    return _where(trace, wins, second, first)


def _clip(_trace: Trace, values: Any, low: Any, high: Any) -> Any:
    raised = values if low is None else np.maximum(values, low)
    return raised if high is None else np.minimum(raised, high)


def _on_bits(trace: Trace, values: Lanes, *steps: tuple[str, int]) -> Lanes:
    """The floats whose bits result from these integer operations on the bits of `values`."""
    bits = trace.add(f"bitcast {FLOATS} {values.name} to {INTEGERS}")
    for instruction, number in steps:
        everywhere = ", ".join([f"i32 {number}"] * LANES)
        bits = trace.add(f"{instruction} {INTEGERS} {bits.name}, <{everywhere}>")
    return trace.add(f"bitcast {INTEGERS} {bits.name} to {FLOATS}")


def _bits_of(number: float) -> int:
    return int(np.float32(number).view(np.int32))


def _polynomial(x: Any, *coefficients: float) -> Any:
    """By Horner's rule; the highest power comes first."""
    return reduce(lambda total, coefficient: total * x + coefficient, coefficients)


def _log(trace: Trace, x: Any) -> Lanes:
    """From x = m × 2^e, with m between √½ and √2. Below 1e-38 it is that of about 1e-38."""
    least = _bits_of(sqrt(0.5))
    m = _on_bits(trace, x, ("sub", least), ("and", 2**_MANTISSA_BITS - 1), ("add", least))
    e = _on_bits(trace, x, ("sub", least), ("ashr", _MANTISSA_BITS), ("add", _bits_of(_ROUNDER)))
    s = (m - 1) / (m + 1)  # log m = 2 artanh s
    ordinary = (e - _ROUNDER) * log(2) + s * _polynomial(s * s, 2 / 9, 2 / 7, 2 / 5, 2 / 3, 2)
    unusual = _where(trace, x > 0, x, _where(trace, x == 0, -inf, nan))
    return _where(trace, (x > 0) & (x < inf), ordinary, unusual)


def _exp(trace: Trace, x: Any) -> Lanes:
    """From x = k log 2 + r. It is zero below −87.7, and infinite above 88.3."""
    x = np.clip(x, -88, 88.5)
    rounded = x * (1 / log(2)) + _ROUNDER
    k = rounded - _ROUNDER
    r = x - k * _LN2_HIGH - k * (log(2) - _LN2_HIGH)
    two_to_the_k = _on_bits(trace, rounded, ("shl", _MANTISSA_BITS), ("add", _bits_of(1)))
    return two_to_the_k * _polynomial(r, 1 / 5040, 1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1, 1)


@cache
def _recorded(function: Callable[[Trace, Any], Lanes], exact: bool) -> tuple[str, list[float], str]:
    """The instructions of a function of one array, its constants and its result.

    The instructions are a template, with a place for a prefix, the array and each constant.
    """
    record = Trace(1, exact)
    result = function(record, Lanes(record, "{array}"))
    text = "\n".join(record.instructions).replace("%value", "{prefix}")
    template = re.sub(r"%constant(\d+)", r"%constant{\1}", text)
    return template, record.constants, result.name.removeprefix("%value")


def _replayed(function: Callable[[Trace, Any], Lanes], trace: Trace, x: Any) -> Lanes:
    """What a long function gives. Copying its record is far quicker than making that again."""
    template, constants, result = _recorded(function, trace.exact)
    prefix, numbers = f"%value{len(trace.instructions)}.", len(trace.constants)
    places = range(numbers, numbers + len(constants))
    trace.instructions.append(template.format(*places, prefix=prefix, array=trace.name_of(x)))
    trace.constants += constants
    return Lanes(trace, prefix + result)


_ARITHMETIC = {np.add: "fadd", np.subtract: "fsub", np.multiply: "fmul", np.divide: "fdiv"}
_COMPARISONS = {
    np.less: "olt",
    np.less_equal: "ole",
    np.greater: "ogt",
    np.greater_equal: "oge",
    np.equal: "oeq",
}
_OPERATIONS: dict[Any, Callable[..., Any]] = {
    **{f: partial(_binary, name, FLOATS, FLOATS) for f, name in _ARITHMETIC.items()},
    **{f: partial(_binary, f"fcmp {name}", FLOATS, FLAGS) for f, name in _COMPARISONS.items()},
    np.bitwise_and: partial(_binary, "and", FLAGS, FLAGS),
    np.bitwise_or: partial(_binary, "or", FLAGS, FLAGS),
    np.isnan: lambda trace, x: _binary("fcmp uno", FLOATS, FLAGS, trace, x, x),
    np.negative: lambda _trace, x: x * -1,
    np.where: _where,
    np.minimum: partial(_extreme, np.less),
    np.maximum: partial(_extreme, np.greater),
    np.clip: _clip,
    np.full_like: lambda trace, _like, number: Lanes(trace, trace.name_of(number)),
    np.sqrt: lambda trace, x: trace.add(
        f"call {FLOATS} @llvm.sqrt.v{LANES}f32({FLOATS} {trace.name_of(x)})"
    ),
    np.log: partial(_replayed, _log),
    np.log10: lambda _trace, x: np.log(x) * (1 / log(10)),
    np.exp: partial(_replayed, _exp),
}


def trace(formula: Callable[..., Sequence[Any]], inputs: int, exact: bool = False) -> Trace:
    """Record what a formula does to this many arrays. It raises NotTraceable if it can't."""
    record = Trace(inputs, exact)
    results = formula(*(Lanes(record, f"%input{number}") for number in range(inputs)))
    record.outputs = [record.name_of(result) for result in results]
    return record
