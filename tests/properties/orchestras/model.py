"""What the generator knows about the program that it is writing."""

import math
import random
from dataclasses import dataclass, field

INIT, CONTROL, AUDIO = range(3)
TYPES = ("ivar", "ksig", "asig")
LARGEST = 4  # Of any ordinary variable, table point, argument or result.
WIDTHS = (2, 3, 4, 5, 8, 16, 19)
# A loop over one of these is too long to unroll, and most leave a remainder after whole vectors.
LONG_WIDTHS = (17, 19, 24, 32, 37)

Lines = list[str]


def indent(lines: Lines) -> Lines:
    return ["  " + line for line in lines]


def literal(number: float) -> str:
    return f"{number:.9g}" if number >= 0 else f"({number:.9g})"


@dataclass(frozen=True)
class Value:
    """An expression, and a bound on its magnitude."""

    text: str
    bound: float

    def within(self, bound: float) -> str:
        """Scales by a power of two, which rounds nothing."""
        scale = 1.0
        while self.bound * scale > bound:
            scale /= 2
        return self.text if scale == 1 else f"({self.text} * {scale:.9g})"


@dataclass(frozen=True)
class Variable:
    name: str
    rate: int
    width: int = 0  # 0 for a single value.
    assignable: bool = True

    def __str__(self) -> str:
        return f"{self.name}[{self.width}]" if self.width else self.name


@dataclass(frozen=True)
class Table:
    name: str
    length: int
    writable: bool


@dataclass
class Opcode:
    name: str
    rate: int | None  # None if it is polymorphic.
    parameters: list[Variable]
    takes_table: bool
    width: int
    iterations: int = 0  # The most that the loops of one call can run.


@dataclass(frozen=True)
class Loop:
    counter: str
    index: str  # The counter, less any offset. It lies in 0 to length - 1, unless the loop overruns on purpose.
    length: int
    iterations: int  # At most.
    limit: str | None = None  # The variable that holds one end of its range, if that depends on data.


@dataclass(frozen=True)
class Place:
    """Where a statement or an expression stands."""

    slowest: int = INIT  # The rate of the guards around it.
    fastest: int = AUDIO
    loops: tuple[Loop, ...] = ()  # Around it, the innermost last.
    depth: int = 0

    @property
    def repeats(self) -> int:
        """How often it can be reached in one pass."""
        return math.prod(loop.iterations for loop in self.loops)


@dataclass
class Orchestra:
    dice: random.Random
    tag: str  # Ends each global name.
    has_loop_limit: bool  # It will be played with a small --max-loop, so a loop may be endless.
    globals: list[Variable] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    opcodes: list[Opcode] = field(default_factory=list)
    iterations: int = 0  # The most that the loops of one pass can run, endless ones aside.
