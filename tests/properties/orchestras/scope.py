"""The declarations of one instrument or opcode."""

import random

from .model import TYPES, WIDTHS, Lines, Orchestra, Table, Value, Variable, indent, literal


def table_declaration(dice: random.Random, table: Table, level: str) -> str:
    generator = dice.choice([f"harm, {{}}, {level}, 0.3", f"data, {{}}, 0.5, {level}, -1", "window, {}, 2"])
    return f"table {table.name}({generator.format(table.length)});"


class Scope:
    def __init__(self, orchestra: Orchestra, rate: int, parameters: list[Variable]) -> None:
        self.orchestra = orchestra
        self.dice = orchestra.dice
        self.rate = rate
        self.variables = list(parameters)  # Those that stay within LARGEST.
        self.extremes: list[Variable] = []  # Those that may hold any float.
        self.results: list[Variable] = []  # Those of `variables` that must reach the output.
        self.tables: list[Table] = []
        self.tablemap: list[Table] = []
        self.oparrays: dict[str, int] = {}
        self.declarations: Lines = []
        self.width = self.dice.choice(WIDTHS)  # Most arrays share it, so that they combine.
        self.is_polymorphic = False
        self.iterations = 0  # The most that its loops, and those of its callees, can run in one pass.

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    def number(self) -> Value:
        value = self.dice.choice([0, 1, 1, 0.5, -1, *[round(self.dice.uniform(-1, 1), 2)] * 5])
        return Value(literal(value), abs(value))

    def declare_private(self, rate: int, width: int = 0) -> Variable:
        """One that no other statement will pick."""
        variable = Variable(f"{'ika'[rate]}{len(self.declarations)}", rate, width)
        self.declarations.append(f"{'xsig' if self.is_polymorphic and rate == self.rate else TYPES[rate]} {variable};")
        return variable

    def declare(self, rate: int, width: int = 0) -> Variable:
        self.variables.append(self.declare_private(rate, width))
        return self.variables[-1]

    def declare_table(self, length: int, writable: bool) -> Table:
        table = Table(f"t{len(self.declarations)}", length, writable)
        self.declarations.append(table_declaration(self.dice, table, self.number().text))
        return table

    def declare_data(self, length: int, points: list[str]) -> Table:
        """A table that no other statement will pick."""
        table = Table(f"t{len(self.declarations)}", length, True)
        self.declarations.append(f"table {table.name}(data, {length}, {', '.join(points)});")
        return table

    def declare_locals(self) -> None:
        for rate in [self.rate] if self.is_polymorphic else range(self.rate + 1):
            self.declare(rate)
            if self.chance(0.5):
                self.declare(rate, self.dice.choice([0, self.width, self.width, self.dice.choice(WIDTHS)]))

    def declare_shared(self, probability: float) -> None:
        for variable in self.orchestra.globals:
            if variable.rate <= self.rate and self.chance(probability):
                tags = self.dice.choice(["imports", "imports", "imports exports", "exports"])
                self.declarations.append(f"{tags} {TYPES[variable.rate]} {variable};")
                self.variables.append(variable)
        for table in self.orchestra.tables:
            if self.chance(probability):
                self.declarations.append(f"imports {'exports ' * self.chance(0.4)}table {table.name};")
                self.tables.append(table)

    def oparray(self, name: str, length: int | None = None) -> int:
        """Its length, which the first use decides."""
        return self.oparrays.setdefault(name, length or self.dice.choice([2, self.width, self.width]))

    def target(self, rate: int, width: int | None = None) -> Variable:
        """An assignable variable of this rate, and of this width if one is given."""
        candidates = [
            variable
            for variable in self.variables
            if variable.rate == rate and variable.assignable and width in (None, variable.width)
        ]
        return self.dice.choice(candidates) if candidates else self.declare(rate, width or 0)

    def target_array(self, rate: int) -> Variable:
        widths = [variable.width for variable in self.variables if variable.rate == rate and variable.width]
        return self.target(rate, self.dice.choice(widths or [self.width]))

    def finish(self, heading: str, body: Lines) -> Lines:
        late = [f"oparray {name}[{length}];" for name, length in self.oparrays.items()]
        if self.tablemap:
            late.append(f"tablemap choice({', '.join(table.name for table in self.tablemap)});")
        return [heading + " {", *indent(self.declarations + late + body), "}"]
