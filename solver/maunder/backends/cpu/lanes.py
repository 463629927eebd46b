"""The graph's operations as SIMD instructions.

No fast-math flag is set and every fused multiply-add is explicit, so a point gets the same
arithmetic wherever it falls in a row, a tile or a thread.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir

Value: TypeAlias = Any

INDEX = ir.IntType(64)
_LANE = ir.IntType(32)

_INSTRUCTIONS = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "negative": "fneg"}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor"}

# Each sums to its constant well beyond double precision. The leading parts have so few bits that
# their products with a whole number are exact.
_LN2 = (0.693359375, -2.1219444005469058e-4)
_PI = (3.140625, 9.67502593994140625e-4, 1.509957990978376432e-7)


def declare(module: Any, name: str, result: Any, *arguments: Any) -> Any:
    return module.globals.get(name) or ir.Function(module, ir.FunctionType(result, arguments), name)


class Lanes:
    """Emits arithmetic on vectors of `width` numbers."""

    def __init__(self, builder: Any, dtype: np.dtype[Any], width: int) -> None:
        self._b = builder
        self._limits = np.finfo(dtype)
        self._single = dtype.itemsize == 4
        self.width = width
        self.element = ir.FloatType() if self._single else ir.DoubleType()
        self.type = ir.VectorType(self.element, width)
        self._bits = ir.VectorType(ir.IntType(self._limits.bits), width)

    def constant(self, number: float) -> Value:
        return self.type([float(number)] * self.width)

    def broadcast(self, scalar: Value) -> Value:
        kind = ir.VectorType(scalar.type, self.width)
        first = self._b.insert_element(kind(ir.Undefined), scalar, _LANE(0))
        return self._b.shuffle_vector(first, first, ir.VectorType(_LANE, self.width)(None))

    def lane(self, vector: Value, index: int) -> Value:
        return self._b.extract_element(vector, _LANE(index))

    def narrow(self, double: Value) -> Value:
        return self._b.fptrunc(double, self.element) if self._single else double

    def widen(self, scalar: Value) -> Value:
        return self._b.fpext(scalar, ir.DoubleType()) if self._single else scalar

    def first(self, count: Value) -> Value:
        """A mask of the first `count` lanes."""
        lanes = ir.VectorType(_LANE, self.width)(list(range(self.width)))
        return self._b.icmp_signed("<", lanes, self.broadcast(self._b.trunc(count, _LANE)))

    def multiply_add(self, a: Value, b: Value, c: Value) -> Value:
        return self._intrinsic("fmuladd", a, b, c)

    def apply(self, name: str, *x: Value) -> Value:
        b = self._b
        match name:
            case _ if name in _INSTRUCTIONS:
                return getattr(b, _INSTRUCTIONS[name])(*x)
            case _ if name in _INTRINSICS:
                return self._intrinsic(_INTRINSICS[name], *x)
            case "reciprocal":
                return b.fdiv(self.constant(1), *x)
            case "maximum" | "minimum":
                first_wins = b.fcmp_ordered(">" if name == "maximum" else "<", *x)
                return b.select(b.or_(first_wins, self.is_nan(x[0])), *x)
            case "less":
                return b.select(b.fcmp_ordered("<", *x), self.constant(1), self.constant(0))
            case "where":
                return b.select(b.fcmp_unordered("!=", x[0], self.constant(0)), *x[1:])
            case "exp":
                return self._exp(*x)
            case "log":
                return self._log(*x)
            case "sin" | "cos":
                return self._sine(x[0], quarter_turn=name == "cos")
        return self._by_lane("pow" if name == "power" else name, *x)

    def is_nan(self, x: Value) -> Value:
        return self._b.fcmp_unordered("!=", x, x)

    def _intrinsic(self, name: str, *x: Value) -> Value:
        full_name = f"llvm.{name}.v{self.width}f{self._limits.bits}"
        return self._b.call(declare(self._b.module, full_name, self.type, *[self.type] * len(x)), x)

    def _by_lane(self, name: str, *x: Value) -> Value:
        """A rarer function, from the C library."""
        types = [self.element] * len(x)
        function = declare(self._b.module, name + "f" * self._single, self.element, *types)
        result = self.type(ir.Undefined)
        for i in range(self.width):
            value = self._b.call(function, [self.lane(vector, i) for vector in x])
            result = self._b.insert_element(result, value, _LANE(i))
        return result

    def _nearest_whole(self, x: Value) -> tuple[Value, Value]:
        """x rounded, as a float and in the low bits of an integer."""
        big = self.constant(1.5 * 2.0**self._limits.nmant)
        raised = self._b.fadd(x, big)
        return self._b.fsub(raised, big), self._b.bitcast(raised, self._bits)

    def _remainder(self, x: Value, n: Value, parts: tuple[float, ...]) -> Value:
        for part in parts:
            x = self.multiply_add(n, self.constant(-part), x)
        return x

    def _polynomial(self, x: Value, coefficients: list[float]) -> Value:
        result = self.constant(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            result = self.multiply_add(result, x, self.constant(coefficient))
        return result

    def _integer(self, number: int) -> Value:
        return self._bits([int(number)] * self.width)

    def _exp(self, x: Value) -> Value:
        """2ⁿ exp(r), with |r| ≤ ln 2 / 2."""
        b, limits = self._b, self._limits
        n, bits = self._nearest_whole(b.fmul(x, self.constant(1 / math.log(2))))
        terms = [1 / math.factorial(k) for k in range(8 if self._single else 14)]
        series = self._polynomial(self._remainder(x, n, _LN2), terms)
        exponent = b.shl(b.add(bits, self._integer(limits.maxexp - 1)), self._integer(limits.nmant))
        result = b.fmul(series, b.bitcast(exponent, self.type))
        overflows = b.fcmp_ordered(">", n, self.constant(limits.maxexp - 1))
        underflows = b.fcmp_ordered("<", n, self.constant(limits.minexp))
        result = b.select(overflows, self.constant(math.inf), result)
        return b.select(underflows, self.constant(0), result)

    def _log(self, x: Value) -> Value:
        """n ln 2 + 2 artanh((m − 1)/(m + 1)), where x = 2ⁿ m and m is within a factor √2 of 1."""
        b, limits, one = self._b, self._limits, self.constant(1)
        bits, shift = b.bitcast(x, self._bits), self._integer(limits.nmant)
        power = b.ashr(b.sub(bits, b.bitcast(self.constant(0.5**0.5), self._bits)), shift)
        m = b.bitcast(b.sub(bits, b.shl(power, shift)), self.type)
        s = b.fdiv(b.fsub(m, one), b.fadd(m, one))
        terms = [2 / (2 * k + 1) for k in range(5 if self._single else 11)]
        series = b.fmul(s, self._polynomial(b.fmul(s, s), terms))
        result = self._remainder(series, b.fneg(b.sitofp(power, self.type)), _LN2[::-1])
        # At 0, at ∞ and below 0, this has the logarithm's own values: −∞, ∞ and NaN.
        root = self._intrinsic("sqrt", x)
        extreme = b.select(
            b.fcmp_ordered("==", x, self.constant(0)), self.constant(-math.inf), root
        )
        is_ordinary = b.and_(
            b.fcmp_ordered(">", x, self.constant(0)),
            b.fcmp_ordered("<", x, self.constant(math.inf)),
        )
        return b.select(is_ordinary, result, extreme)

    def _sine(self, x: Value, quarter_turn: bool) -> Value:
        """(−1)ⁿ sin(r), with |r| ≤ π/2."""
        b, half = self._b, self.constant(0.5 * quarter_turn)
        n, bits = self._nearest_whole(self.multiply_add(x, self.constant(1 / math.pi), half))
        r = self._remainder(x, b.fsub(n, half), _PI)
        terms = [(-1) ** k / math.factorial(2 * k + 1) for k in range(7 if self._single else 11)]
        sine = b.fmul(r, self._polynomial(b.fmul(r, r), terms))
        sign = b.shl(bits, self._integer(self._limits.bits - 1))
        return b.bitcast(b.xor(b.bitcast(sine, self._bits), sign), self.type)
