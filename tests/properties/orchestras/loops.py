"""Counted loops in many spellings, with bounds that are constant or depend on data."""

import math
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

from .extremes import INFINITY, NAN, Extremes
from .model import CONTROL, LARGEST, Lines, Loop, Place, Value, indent, literal

Body = Callable[[Place], Lines]
Term = Callable[[Place], Value]

SWAPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "!=": "!="}
NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "=="}
OVERRUN = 2  # The most by which a loop goes past the end of its range on purpose.
# The last leaves room for the longest loop below 2^24, where a float stops counting.
OFFSETS = (-20, 1000000, -1000000, 16777170)


class Range(Enum):
    WHOLE = auto()  # Each whole number from 0 to the length less one.
    VARYING = auto()  # Its upper end depends on data.
    ANY = auto()  # Either of those, or one with another step, an early exit or no iterations.


class Loops(Extremes):
    def comparison(self, counter: str, operator: str, end: str, may_negate: bool) -> str:
        """A negated comparison holds for NaN, so it suits only an end that is a number."""
        forms = [f"{counter} {operator} {end}"] * 4 + [f"{end} {SWAPPED[operator]} {counter}"] * 2
        return self.dice.choice(forms + [f"!({counter} {NEGATED[operator]} {end})"] * may_negate)

    def increment(self, counter: str, step: float) -> str:
        if step > 0:
            forms = [f"{counter} + {step}"] * 3 + [f"{step} + {counter}"]
        else:
            forms = [f"{counter} - {-step}"] * 3 + [f"{counter} + {literal(step)}"]
        return f"{counter} = {self.dice.choice(forms)};"

    def varying_top(self, top: int, rate: int, place: Place) -> tuple[str, Lines]:
        """A variable for the upper end of a range: `top` or less, a little more, far below zero, or not a number."""
        rate = rate if self.chance(0.8) else self.dice.randint(place.slowest, rate)
        name = self.declare_private(rate).name
        # Data that is slower than the loop makes the end invariant over a block.
        data = self.of_rate(min(rate, CONTROL) if self.chance(0.8) else rate).within(1)
        unusual = self.dice.choice(
            ["(-1e9)"] * 8 + ["(-1)", "0", NAN, f"(-{INFINITY})", literal(top - 0.5), literal(top + OVERRUN)]
        )
        condition = f"{data} {self.dice.choice('<>')} {self.dice.choice(['0', '0.1'])}"
        forms = [f"{condition} ? {top} : {unusual}", f"{condition} ? {unusual} : {top}"] * 3
        forms += [f"int(({data} + 1) * {top / 2:g})", f"{data} * {top}"]
        return name, [f"{name} = {self.dice.choice(forms)};"]

    def loop(self, rate: int, place: Place, body: Body, length: int | None = None, kind: Range = Range.ANY) -> Lines:
        """Runs over 0 to `length` - 1, up or down."""
        length = length or self.dice.choice([self.width] * 4 + [1, 2, 3] if not place.loops else [2, 3])
        counter = self.declare_private(rate).name
        is_irregular = kind == Range.ANY
        rises = self.chance(0.7)
        step = self.dice.choice([2, 2, 3, 0.5, 0.7]) if is_irregular and self.chance(0.3) else 1
        is_varying = kind == Range.VARYING or (is_irregular and self.chance(0.3))
        is_exact = step == 1 and not is_varying
        offset = self.dice.choice(OFFSETS) if is_exact and self.chance(0.08) else 0

        operator = self.dice.choice((["<", "<", "<="] if rises else [">=", ">=", ">"]) + ["!="] * is_exact)
        is_open = operator in ("<", ">", "!=")
        top, bottom = length - 1 + (rises and is_open), -(is_open and not rises)
        if is_irregular and not is_varying and operator != "!=" and self.chance(0.05):
            top = bottom - 1
        limit, lines = self.varying_top(top, rate, place) if is_varying else (None, [])
        ends = [literal(bottom + offset), limit or literal(top + offset)]
        start, end = ends if rises else reversed(ends)

        iterations = length if is_exact else math.ceil((length + OVERRUN + 1) / step)
        index = f"({counter} - {literal(offset)})" if offset else counter
        inside = Place(rate, rate, (*place.loops, Loop(counter, index, length, iterations, limit)), place.depth + 1)
        self.iterations += inside.repeats

        guard = self.comparison(counter, operator, end, may_negate=not is_varying)
        if is_irregular and self.chance(0.15):
            # It stops early, at an iteration that differs from note to note.
            guard += f" && {index} != {self.index(length + 1, rate, replace(inside, loops=()))}"
        statements = body(inside)
        position = 0 if is_irregular and self.chance(0.08) else len(statements)
        statements.insert(position, self.increment(counter, step if rises else -step))
        lines += [f"{counter} = {start};", f"while ({guard}) {{", *indent(statements), "}"]
        if is_irregular and self.chance(0.25):
            lines += self.read_after_loop(rate, self.dice.choice([index, f"{index} - 1", limit or index]))
        return lines

    def read_after_loop(self, rate: int, index: str) -> Lines:
        """What held inside the loop no longer does."""
        array = self.target_array(rate)
        return self.keep(rate, self.combine(self.of_rate(rate), Value(f"{array.name}[{index}]", LARGEST)))

    def sum_over(self, rate: int, place: Place, length: int, term: Term, kind: Range = Range.ANY) -> Lines:
        total = self.declare_private(rate).name

        def add(inside: Place) -> Lines:
            forms = ["{0} + {1}"] * 3 + ["{0} - {1}"] * 2 + ["{1} + {0}", "{1} - {0}", "max({0}, {1})", "{0} / 2 + {1}"]
            return [f"{total} = {self.dice.choice(forms).format(total, term(inside).within(1))};"]

        lines = [f"{total} = 0;", *self.loop(rate, place, add, length, kind)]
        return lines + self.keep(rate, Value(total, length + OVERRUN))

    def endless_loop(self, rate: int) -> Lines:
        """Ends at first, but not once some notes have played for a while. The loop limit then stops those notes."""
        counter, end = self.declare_private(rate).name, self.declare_private(CONTROL).name
        operator, never = self.dice.choice([("<", "1e9"), ("<=", INFINITY), ("!=", "2.5"), ("!=", NAN)])
        total = self.of_rate(rate).text
        self.iterations += 4
        return [
            f"{end} = itime > 0.02 && p > 0 ? {never} : 3;",
            f"{counter} = 0;",
            f"while ({counter} {operator} {end}) {{",
            *indent([f"{total} = {total} * 0.5 + 0.25;", self.increment(counter, 1)]),
            "}",
        ]
