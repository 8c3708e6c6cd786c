"""Arithmetic on huge, denormal and non-finite values, whose results are made finite before anything else reads them."""

from .expressions import Expressions
from .model import AUDIO, Lines, Place, Value

INFINITY = "(1e30 * 1e30)"
NAN = f"({INFINITY} - {INFINITY})"
HUGE = ("3e38", "(-3e38)", "1e30", "(-1e9)", "2147483648", "16777216")
# The smallest normal float is 1.2e-38.
TINY = ("1e-20", "(-1e-20)", "2e-38", "1.5e-38", "1e-39", "1e-45")
NON_FINITE = (INFINITY, f"(-{INFINITY})", NAN)
CONSTANTS = (*HUGE, *TINY, *NON_FINITE, "0", "(-0)", "0.5", "1")
OPERATORS = [
    "(W + W)", "(W - W)", "(W * W)", "(W * W)", "(W / W)", "(W / W)", "(W / 0)", "(W * 0)", "(W + 0)", "(-W)",
    "(W * 1e-20 * 1e-20)", "(W < W ? W : W)", "(W >= W)", "(W == W)", "(!(W > W))",
]  # fmt: skip
FUNCTIONS = ["min(W, W)", "max(W, W)", "abs(W)", "floor(W)", "int(W)", "frac(W)", "sgn(W)", "sqrt(W)", "exp(W)"]
AUDIO_FUNCTIONS = ["aphasor(W)", "delay1(W)", "delay(W, 0.002)", "samphold(W, 1)"]


class Extremes(Expressions):
    def extreme_leaf(self, rate: int, place: Place, constants: tuple[str, ...] = CONSTANTS) -> str:
        variables = [variable for variable in self.extremes if variable.rate <= rate]
        if variables and self.chance(0.3):
            return self.dice.choice(variables).name
        constant = self.dice.choice(constants)
        # A constant is folded; the others reach the generated code.
        data = self.leaf(rate, place).text
        return self.dice.choice([constant, constant, f"({data} * {constant})", f"({data} > 0 ? {constant} : {data})"])

    def extreme(self, rate: int, place: Place, constants: tuple[str, ...], depth: int) -> str:
        if depth <= 0:
            return self.extreme_leaf(rate, place, constants)
        is_audio = rate == AUDIO and not self.is_polymorphic
        first, *rest = self.dice.choice(OPERATORS * 2 + FUNCTIONS + AUDIO_FUNCTIONS * is_audio).split("W")
        return first + "".join(self.extreme(rate, place, constants, self.dice.randrange(depth)) + part for part in rest)

    def finite(self, name: str) -> Value:
        """Keeps the digits of a value at one of three scales, and otherwise tells apart zero, NaN and either sign."""
        scaled = self.dice.choice([name, name, f"({name} * 1e-30)", f"({name} * 1e30 * 1e9)"])
        otherwise = f"{name} > 0 ? 0.5 : {name} < 0 ? -0.5 : 0.75"
        return Value(f"({name} == 0 ? 0.25 : {scaled} > -1 && {scaled} < 1 ? {scaled} : {otherwise})", 1)

    def keep_extreme(self, rate: int, text: str) -> Lines:
        variable = self.declare_private(rate)
        self.extremes.append(variable)
        return [f"{variable.name} = {text};", *self.keep(rate, self.finite(variable.name))]

    def extreme_assignment(self, rate: int, place: Place) -> Lines:
        # Values of one kind meet most often at the edges of the range.
        constants = self.dice.choice([CONSTANTS, TINY, HUGE + NON_FINITE])
        return self.keep_extreme(rate, self.extreme(rate, place, constants, self.dice.randint(1, 2)))
