"""Makes a small, well-formed orchestra and a score for it from a seed.

Every expression carries a bound on its size and is scaled down when that grows, so feedback never overflows. What goes
to a bus is rounded to a grid on which addition is exact, so the order in which notes are summed leaves no trace and two
renderings can be compared bit for bit.

The pieces of one family of seeds have the same rates and no name in common, so they can be played together.
"""

import random
from dataclasses import dataclass, field, replace

FAMILY_SIZE = 10
INIT, CONTROL, AUDIO = range(3)
TYPES = ("ivar", "ksig", "asig")
OPCODE_KINDS = ("iopcode", "kopcode", "aopcode")
STANDARD_NAMES = (("dur", "time"), ("itime", "released"), ())
LARGEST = 4  # Of any variable, table point, argument or result.
WIDTHS = (2, 3, 4, 5, 8, 16, 19)
# Periods of 1 to 100 frames: shorter than a vector, a multiple of one, and neither.
RATES = [(4000, 100), (4000, 250), (6400, 100), (4000, 40), (4200, 200), (4000, 800)] * 3 + [(4000, 4000)]

# The bound and the form of a call. In a form, I, K and A stand for an expression of that rate at most, and X for one of
# the call's rate; each lies in -1 to 1. T is a table.
PURE_CALLS = [
    (1, "sin(X * 3)"), (1, "cos(X * 5)"), (1, "frac(X * 3)"), (4, "int(X * 4)"), (4, "floor(X * 3)"), (1, "abs(X)"),
    (1, "sgn(X)"), (3, "exp(X)"), (1, "sqrt(abs(X))"), (1, "atan(X)"), (1, "min(X, X)"), (1, "max(X, X, X)"),
    (1, "log(1.5 + X)"), (4, "pow(2, X)"), (2, "(X / (1.5 + X))"),
]  # fmt: skip
STATEFUL_CALLS = (
    [(1, "irand(I)"), (1, "ilinrand(I, I)")],
    [
        (1, "kline(I, 0.013, I, 0.02, I)"), (2, "kexpon(1 + I * 0.5, 0.03, 0.1)"), (1, "kphasor(K * 40)"),
        (4, "koscil(T, K * 50)"), (1, "krand(K)"), (1, "port(K, 0.01)"), (1, "samphold(K, K > 0)"),
    ],
    [
        (4, "oscil(T, A * 900)"), (4, "oscil(T, 300 + I * 200)"), (4, "oscil(T, 400 + K * 90, 2)"),
        (1, "aphasor(A * 700)"), (1, "aphasor(K * 700)"), (1, "aline(I, 0.004, I, 0.011, I, 0.02, 0)"),
        (2, "aexpon(1 + I * 0.5, 0.02, 0.1)"), (1, "arand(A)"), (1, "delay1(A)"), (1, "delay(A, 0.001)"),
        (1, "delay(A, 0.006 + I * 0.005)"), (2, "comb(A, 0.004 + I * 0.003, 0.5)"), (3, "allpass(A, 0.007, I * 0.5)"),
        (2, "lopass(A, 600 + K * 400)"), (3, "hipass(A, 500 + I * 300)"), (3, "bandpass(A, 700 + K * 200, 150)"),
        (4, "biquad(A, 0.3, I * 0.2, 0.1, -0.5, 0.2)"), (3, "fir(A, K, 0.5, I)"), (4, "iir(A, 0.5, K * 0.4, 0.3)"),
        (1, "upsamp(K)"), (1, "samphold(A, K > 0)"), (1, "buzz(300 + A * 100, 3, 0, 0.5 + K * 0.3)"),
        (4, "pluck(400 + A * 100, 9, T, 0.9, 5)"), (2, "flange(A, 3, 50 + K * 40)"),
    ],
)  # fmt: skip
# The same for the opcodes that stand in oparrays, by rate.
BANKED_CALLS = (
    [],
    [(1, "kphasor", "K * 40"), (1, "port", "K, 0.01")],
    [
        (4, "oscil", "T, 400 + K * 300"), (4, "oscil", "T, A * 900"), (1, "aphasor", "A * 700"), (1, "delay1", "A"),
        (1, "delay", "A, 0.002"), (2, "comb", "A, 0.005, 0.5"), (2, "lopass", "A, 700"), (3, "fir", "A, 0.5, 0.25"),
    ],
)  # fmt: skip


@dataclass(frozen=True)
class Value:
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

    def __str__(self):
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


@dataclass(frozen=True)
class Place:
    """Where a statement or an expression stands."""

    slowest: int = INIT  # The rate of the guards around it.
    fastest: int = AUDIO
    counters: tuple[tuple[str, int], ...] = ()  # Of the loops around it: name and number of turns.
    depth: int = 0


@dataclass
class Orchestra:
    dice: random.Random
    tag: str  # Ends each global name.
    globals: list[Variable] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    opcodes: list[Opcode] = field(default_factory=list)


def indent(lines: list[str]) -> list[str]:
    return ["  " + line for line in lines]


def table_declaration(dice: random.Random, table: Table, level: str) -> str:
    generator = dice.choice([f"harm, {{}}, {level}, 0.3", f"data, {{}}, 0.5, {level}, -1", "window, {}, 2"])
    return f"table {table.name}({generator.format(table.length)});"


class Routine:
    """Writes the declarations and the statements of one instrument or opcode."""

    def __init__(self, orchestra: Orchestra, rate: int, parameters: list[Variable]):
        self.orchestra = orchestra
        self.dice = orchestra.dice
        self.rate = rate
        self.variables = list(parameters)
        self.tables: list[Table] = []
        self.tablemap: list[Table] = []
        self.oparrays: dict[str, int] = {}
        self.declarations: list[str] = []
        self.width = self.dice.choice(WIDTHS)  # Most arrays share it, so that they combine.
        self.is_polymorphic = False

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    # Declarations

    def declare(self, rate: int, width: int = 0, assignable: bool = True) -> Variable:
        variable = Variable(f"{'ika'[rate]}{len(self.declarations)}", rate, width, assignable)
        self.declarations.append(f"{'xsig' if self.is_polymorphic and rate == self.rate else TYPES[rate]} {variable};")
        if assignable:
            self.variables.append(variable)
        return variable

    def declare_locals(self):
        for rate in [self.rate] if self.is_polymorphic else range(self.rate + 1):
            self.declare(rate)
            if self.chance(0.5):
                self.declare(rate, self.dice.choice([0, self.width, self.width, self.dice.choice(WIDTHS)]))

    def declare_shared(self, probability: float):
        for variable in self.orchestra.globals:
            if variable.rate <= self.rate and self.chance(probability):
                tags = self.dice.choice(["imports", "imports", "imports exports", "exports"])
                self.declarations.append(f"{tags} {TYPES[variable.rate]} {variable};")
                self.variables.append(variable)
        for table in self.orchestra.tables:
            if self.chance(probability):
                self.declarations.append(f"imports {'exports ' * self.chance(0.4)}table {table.name};")
                self.tables.append(table)

    def table(self, rate: int, place: Place) -> tuple[str, Table]:
        """An argument for a table parameter, and the shortest table that it may name."""
        while not self.tables or (len(self.tables) < 2 and self.chance(0.2)):
            table = Table(f"t{len(self.declarations)}", self.dice.choice([8, 19, 32, 64]), self.chance(0.5))
            self.declarations.append(table_declaration(self.dice, table, self.number().text))
            self.tables.append(table)
        if len(self.tables) < 2 or self.chance(0.7):
            table = self.dice.choice(self.tables)
            return table.name, table
        if not self.tablemap:
            self.tablemap = list(self.tables)
        shortest = min(self.tablemap, key=lambda table: table.length)
        return f"choice[{self.index(len(self.tablemap), rate, place)}]", shortest

    def oparray(self, name: str) -> int:
        return self.oparrays.setdefault(name, self.dice.choice([2, self.width, self.width]))

    def finish(self, heading: str, body: list[str]) -> list[str]:
        late = [f"oparray {name}[{length}];" for name, length in self.oparrays.items()]
        if self.tablemap:
            late.append(f"tablemap choice({', '.join(table.name for table in self.tablemap)});")
        return [heading + " {", *indent(self.declarations + late + body), "}"]

    # Expressions

    def number(self) -> Value:
        value = self.dice.choice([0, 1, 1, 0.5, -1, *[round(self.dice.uniform(-1, 1), 2)] * 5])
        return Value(f"{value:g}" if value >= 0 else f"({value:g})", abs(value))

    def pick(self, variables: list[Variable]) -> Variable:
        """Prefers the faster ones."""
        return self.dice.choices(variables, [1 + variable.rate for variable in variables])[0]

    def index(self, length: int, rate: int, place: Place) -> str:
        counters = [(name, turns) for name, turns in place.counters if turns <= length and rate >= place.fastest]
        if counters and self.chance(0.85):
            name, turns = self.dice.choice(counters)
            shifted = [f"{name} + {length - turns}"] * (turns < length)
            return self.dice.choice([name] * 6 + shifted + [f"{length - 1} - {name}"])
        if self.chance(0.6):
            return str(self.dice.randrange(length))
        # Now and then one that is out of range, whose outcome is defined too.
        last = length + 1 if self.chance(0.02) else length - 1
        value = self.leaf(rate, place).within(1)
        return f"abs({value}) * {last}" if rate >= place.slowest else f"({value} + 1) * {last / 2:g}"

    def element(self, variable: Variable, rate: int, place: Place) -> str:
        return f"{variable.name}[{self.index(variable.width, rate, place)}]" if variable.width else variable.name

    def leaf(self, rate: int, place: Place) -> Value:
        readable = [variable for variable in self.variables if variable.rate <= rate]
        if place.counters and rate >= place.fastest and self.chance(0.15):
            return Value(*self.dice.choice(place.counters))
        if self.chance(0.05):
            return Value(self.dice.choice(sum(STANDARD_NAMES[: rate + 1], ())), 1)
        if not readable or self.chance(0.15):
            return self.number()
        return Value(self.element(self.pick(readable), rate, place), LARGEST)

    def fill(self, form: str, rate: int, place: Place, depth: int) -> str:
        def part(letter: str) -> str:
            if letter == "T":
                return self.table(rate, place)[0]
            if letter not in "IKAX":
                return letter
            return self.scalar(min("IKAX".index(letter), rate), place, depth).within(1)

        return "".join(map(part, form))

    def condition(self, rate: int, place: Place, depth: int) -> str:
        if depth > 0 and self.chance(0.25):
            left, right = (self.condition(rate, place, depth - 1) for _ in range(2))
            return self.dice.choice([f"({left} && {right})", f"({left} || {right})", f"(!{left})"])
        operator = self.dice.choice(["<", ">", "<", ">", "<=", ">=", "==", "!="])
        right = self.scalar(rate, place, 0).text if self.chance(0.4) else self.dice.choice(["0", "0", "0.1"])
        return f"({self.scalar(rate, place, depth).text} {operator} {right})"

    def scalar(self, rate: int, place: Place, depth: int) -> Value:
        """Of `rate` or slower. No call may be slower than the guard."""
        if depth <= 0:
            return self.leaf(rate, place)
        calls = [self.pure_call, self.table_read, *[self.stateful_call, self.user_call] * 2, self.banked_call]
        forms = [self.arithmetic] * 5 + [self.switch] + calls * (rate >= place.slowest)
        return self.dice.choice(forms)(rate, place, depth - 1) or self.arithmetic(rate, place, depth - 1)

    def combine(self, left: Value, right: Value) -> Value:
        operator = self.dice.choice("++-*")
        if operator == "*":
            return Value(f"({left.within(1)} * {right.text})", min(left.bound, 1) * right.bound)
        return Value(f"({left.text} {operator} {right.text})", left.bound + right.bound)

    def arithmetic(self, rate: int, place: Place, depth: int) -> Value:
        return self.combine(self.scalar(rate, place, depth), self.scalar(rate, place, self.dice.randint(0, depth)))

    def switch(self, rate: int, place: Place, depth: int) -> Value:
        condition = self.condition(rate, place, depth)
        if self.chance(0.2):
            return Value(condition, 1)
        yes, no = self.scalar(rate, place, depth), self.scalar(rate, place, depth)
        return Value(f"({condition} ? {yes.text} : {no.text})", max(yes.bound, no.bound))

    def call_rate(self, rate: int, place: Place) -> int:
        return max(self.dice.randint(place.slowest, rate), self.dice.randint(place.slowest, rate))

    def pure_call(self, rate: int, place: Place, depth: int) -> Value:
        bound, form = self.dice.choice(PURE_CALLS)
        return Value(self.fill(form, rate, place, depth), bound)

    def table_read(self, rate: int, place: Place, _depth: int) -> Value:
        name, table = self.table(rate, place)
        return Value(f"tableread({name}, {self.index(table.length, rate, place)})", LARGEST)

    def stateful_call(self, rate: int, place: Place, depth: int) -> Value | None:
        if self.is_polymorphic:
            return None
        rate = self.call_rate(rate, place)
        bound, form = self.dice.choice(STATEFUL_CALLS[rate])
        return Value(self.fill(form, rate, place, depth), bound)

    def banked_call(self, rate: int, place: Place, depth: int) -> Value | None:
        if self.is_polymorphic or rate == INIT:
            return None
        bound, name, form = self.dice.choice(BANKED_CALLS[rate])
        index = self.index(self.oparray(name), rate, place)
        return Value(f"{name}[{index}]({self.fill(form, rate, place, depth)})", bound)

    def user_call(self, rate: int, place: Place, depth: int, width: int = 0) -> Value | None:
        def fits(opcode: Opcode) -> bool:
            is_in_time = opcode.rate is None or (place.slowest <= opcode.rate <= rate and not self.is_polymorphic)
            return is_in_time and opcode.width == width

        opcodes = list(filter(fits, self.orchestra.opcodes))
        if not opcodes:
            return None
        opcode = self.dice.choice(opcodes)
        rate = rate if opcode.rate is None else opcode.rate
        arguments = [
            self.argument(rate if opcode.rate is None else parameter.rate, parameter.width, place, depth)
            for parameter in opcode.parameters
        ]
        if None in arguments:
            return None
        if opcode.takes_table:
            arguments.append(self.table(rate, place)[0])
        state = ""
        if opcode.rate is not None and self.chance(0.8 if place.counters else 0.2):
            state = f"[{self.index(self.oparray(opcode.name), rate, place)}]"
        return Value(f"{opcode.name}{state}({', '.join(arguments)})", LARGEST)

    def argument(self, rate: int, width: int, place: Place, depth: int) -> str | None:
        """A variable or an element is passed by reference."""
        if width:
            array = self.array(width, rate, place, self.dice.randint(0, 1))
            return array and array.within(LARGEST)
        argument = self.scalar(rate, place, self.dice.randint(0, depth)).within(LARGEST)
        is_counter = any(argument == name for name, _ in place.counters)
        return f"({argument} + 0)" if is_counter else argument

    def array(self, width: int, rate: int, place: Place, depth: int) -> Value | None:
        arrays = [variable for variable in self.variables if variable.width == width and variable.rate <= rate]
        if self.chance(0.3) and rate >= place.slowest and (call := self.user_call(rate, place, 0, width)):
            return call
        if not arrays:
            return None
        if depth <= 0:
            return Value(self.pick(arrays).name, LARGEST)
        left = self.array(width, rate, place, depth - 1)
        # No element is read, since assigning an array from one of its own is undefined (COR2 item 13).
        scalars = [Value(each.name, LARGEST) for each in self.variables if not each.width and each.rate <= rate]
        right = self.array(width, rate, place, depth - 1) if self.chance(0.6) else None
        right = right or self.dice.choice(scalars + [self.number()])
        if self.chance(0.15):
            return Value(f"({left.text} > 0 ? {right.text} : -{left.text})", max(left.bound, right.bound))
        return self.combine(left, right)

    # Statements. Each is given the rate that it should have.

    def target(self, rate: int, is_array: bool | None = None) -> Variable:
        candidates = [
            variable
            for variable in self.variables
            if variable.rate == rate and variable.assignable and is_array in (None, variable.width > 0)
        ]
        return self.dice.choice(candidates) if candidates else self.declare(rate, self.width if is_array else 0)

    def assignment(self, rate: int, place: Place) -> list[str]:
        target = self.element(self.target(rate), rate, place)
        return [f"{target} = {self.scalar(rate, place, self.dice.randint(1, 2)).within(LARGEST)};"]

    def array_assignment(self, rate: int, place: Place) -> list[str]:
        target = self.target(rate, is_array=True)
        value = self.array(target.width, rate, place, self.dice.randint(1, 2))
        return [f"{target.name} = {self.combine(value, self.number()).within(LARGEST)};"]

    def table_write(self, rate: int, place: Place) -> list[str]:
        name, table = self.table(rate, place)
        if not table.writable:
            return self.assignment(rate, place)
        value = self.combine(self.of_rate(rate), self.scalar(rate, place, 1)).within(LARGEST)
        return [f"tablewrite({name}, {self.index(table.length, rate, place)}, {value});"]

    def of_rate(self, rate: int) -> Value:
        return Value(self.target(rate, is_array=False).name, LARGEST)

    def branch(self, rate: int, place: Place) -> list[str]:
        """The statements may be of several rates, none slower than the guard."""
        guard = self.dice.randint(place.slowest, rate) if not self.is_polymorphic else rate
        inside = replace(place, slowest=guard, fastest=rate, depth=place.depth + 1)
        lines = [f"if ({self.condition(guard, place, 1)}) {{", *indent(self.block(inside, 2) + self.exit(inside))]
        if self.chance(0.4):
            lines += ["} else {", *indent(self.block(inside, 2))]
        return lines + ["}"]

    def loop(self, rate: int, place: Place, body) -> list[str]:
        """Counts up or down. Some loops stop early, at a turn that differs from note to note."""
        counter = self.declare(rate, assignable=False).name
        turns = self.dice.choice([self.width] * 4 + [1, 2, 3] if not place.counters else [2, 3])
        inside = Place(rate, rate, (*place.counters, (counter, turns)), place.depth + 1)
        start, guard, step = self.dice.choice(
            [(0, f"< {turns}", "+")] * 4 + [(0, f"<= {turns - 1}", "+"), (turns - 1, ">= 0", "-")]
        )
        if self.chance(0.25):
            guard += f" && {counter} != {self.index(turns + 1, rate, replace(inside, counters=()))}"
        statements = [*body(inside), f"{counter} = {counter} {step} 1;"]
        return [f"{counter} = {start};", f"while ({counter} {guard}) {{", *indent(statements), "}"]

    def any_loop(self, rate: int, place: Place) -> list[str]:
        return self.loop(rate, place, lambda inside: self.block(inside, 2))

    def reduction(self, rate: int, place: Place) -> list[str]:
        total = self.declare(rate, assignable=False).name
        self.target(rate, is_array=True)

        def add(inside: Place) -> list[str]:
            term = self.dice.choice([self.banked_call, self.user_call, self.table_read, self.arithmetic])
            value = self.combine(term(rate, inside, 0) or self.leaf(rate, inside), self.leaf(rate, inside))
            form = self.dice.choice(["{0} + {1}"] * 4 + ["{1} + {0}", "max({0}, {1})", "{0} * 0.5 + {1}"])
            before = self.assignment(rate, inside) if self.chance(0.3) else []
            return [*before, f"{total} = {form.format(total, value.within(1))};"]

        lines = [f"{total} = 0;", *self.loop(rate, place, add)]
        return [*lines, f"{self.of_rate(rate).text} = {Value(total, max(WIDTHS)).within(LARGEST)};"]

    def exit(self, place: Place) -> list[str]:
        """What may close a branch."""
        raise NotImplementedError

    def statement(self, rate: int, place: Place) -> list[str]:
        forms = [self.assignment] * 5 + [self.array_assignment, self.table_write]
        if place.depth < 2:
            forms += [self.branch, self.branch, self.any_loop, self.reduction]
        return self.dice.choice(forms)(rate, place)

    def block(self, place: Place, most: int) -> list[str]:
        lines = []
        for _ in range(self.dice.randint(1, most)):
            lines += self.statement(self.call_rate(place.fastest, place), place)
        return lines

    def mixture(self, place: Place) -> Value:
        """Of all the routine's fastest variables, so that little of its code is dead."""
        terms = [
            self.element(variable, self.rate, place)
            for variable in self.variables
            if variable.rate == self.rate or self.chance(0.5)
        ]
        return Value(f"({' + '.join(terms)})", LARGEST * len(terms))


class OpcodeWriter(Routine):
    def __init__(self, orchestra: Orchestra):
        dice = orchestra.dice
        rate = dice.choice([INIT, CONTROL, AUDIO, AUDIO, AUDIO, None])
        # The body of a polymorphic opcode is written as if at i-rate, which is legal at every rate.
        super().__init__(orchestra, rate or INIT, [])
        self.is_polymorphic = rate is None
        self.width = min(self.width, 4)
        rates = [self.rate] + [dice.randint(INIT, self.rate) for _ in range(dice.randint(0, 2))]
        # An `xsig` parameter may be slower than the call, so nothing is assigned to it.
        self.variables = [
            Variable(f"p{position}", each, self.width * (position > 0 and self.chance(0.15)), not self.is_polymorphic)
            for position, each in enumerate(rates)
        ]
        name = f"op{len(orchestra.opcodes)}{orchestra.tag}"
        self.opcode = Opcode(name, rate, list(self.variables), self.chance(0.25), self.width * self.chance(0.15))

    def result(self, place: Place) -> list[str]:
        values = [self.scalar(self.rate, place, 1) for _ in range(self.opcode.width - 1)]
        values.append(self.combine(self.mixture(place), self.scalar(self.rate, place, 1)))
        return [f"return({', '.join(value.within(LARGEST) for value in values)});"]

    def exit(self, place: Place) -> list[str]:
        return self.result(place) if place.fastest == self.rate and self.chance(0.4) else []

    def write(self) -> list[str]:
        opcode = self.opcode
        parameters = [f"{'xsig' if self.is_polymorphic else TYPES[each.rate]} {each}" for each in opcode.parameters]
        if opcode.takes_table:
            parameters.append("table given")
            self.tables.append(Table("given", 8, self.chance(0.3)))
        self.declare_locals()
        if not self.is_polymorphic:
            self.declare_shared(0.15)
        place = Place(fastest=self.rate)
        body = self.block(place, 2) + self.result(place)
        self.orchestra.opcodes.append(opcode)
        kind = "opcode" if self.is_polymorphic else OPCODE_KINDS[self.rate]
        return self.finish(f"{kind} {opcode.name}({', '.join(parameters)})", body)


class InstrumentWriter(Routine):
    def __init__(self, orchestra: Orchestra, name: str, channels: int, inputs: int = 0):
        super().__init__(orchestra, AUDIO, [Variable("p", INIT), Variable("q", INIT)])
        self.name, self.channels, self.inputs = name, channels, inputs
        self.buses: list[str] = []  # For `outbus`.
        self.starts: list[str] = []  # For the `instr` statement.

    def on_grid(self, value: Value) -> str:
        return f"int({value.within(8)} * 8192) / 4194304"

    def exit(self, place: Place) -> list[str]:
        if place.fastest == AUDIO and self.chance(0.25):
            bus = self.dice.choice(self.buses + [None])
            return [f"{f'outbus({bus}, ' if bus else 'output('}{self.on_grid(self.scalar(AUDIO, place, 1))});"]
        if place.slowest <= CONTROL <= place.fastest and not place.counters and not self.inputs and self.chance(0.2):
            notes = [f"instr {name}(0.004, 0.01, p * 0.5, q);" for name in self.starts if place.slowest == INIT]
            return [self.dice.choice(["turnoff;", "extend(itime * 0 + 0.001);", *notes])]
        return []

    def write(self) -> list[str]:
        self.declare_locals()
        self.declare_shared(0.5)
        place = Place()
        # Each rate starts with something that moves and differs from note to note.
        source = f"input[{self.dice.randrange(self.inputs)}] * 8" if self.inputs else "aphasor(400 + p * 300) - 0.5"
        control = self.dice.choice(["q - itime * 20", "kphasor(30) + q", "kline(q, 0.03, p, 0.05, 0)", "q"])
        body = [f"{self.of_rate(CONTROL).text} = {control};", f"{self.of_rate(AUDIO).text} = {source};"]
        if self.chance(0.1):
            special = self.dice.choice(["rms", "decimate", "downsamp"])
            body.append(f"{self.of_rate(CONTROL).text} = {special}({self.of_rate(AUDIO).text});")
        for variable in list(self.variables):
            if variable.width and variable.rate < AUDIO and self.chance(0.6):
                body += self.loop(variable.rate, place, lambda inside: self.ramp(variable, inside))
        body += self.block(place, 4)
        values = [self.on_grid(self.mixture(place)) for _ in range(self.dice.choice([1, self.channels]))]
        body += [f"outbus({bus}, {self.on_grid(self.mixture(place))});" for bus in self.buses]
        return self.finish(f"instr {self.name}(p, q)", [*body, f"output({', '.join(values)});"])

    def ramp(self, array: Variable, place: Place) -> list[str]:
        return [f"{self.element(array, array.rate, place)} = sin({place.counters[-1][0]} + p);"]


def score_for(orchestra: Orchestra, instruments: list[str]) -> list[str]:
    dice = orchestra.dice

    def level() -> str:
        return f"{dice.uniform(-1, 1):.2f}"

    lines = []
    for name in instruments:
        for _ in range(dice.choice([1, 1, 2, 3, 5, 9, 20])):
            start, length = dice.choice([0, dice.uniform(0, 0.04)]), dice.uniform(0.01, 0.08)
            lines.append(f"{start:.3f} {name} {length:.3f} {level()} {level()}")
    for variable in orchestra.globals:
        if variable.rate == CONTROL and not variable.width:
            lines.append(f"{dice.uniform(0, 0.06):.3f} control {variable.name} {level()}")
    for table in orchestra.tables:
        if dice.random() < 0.15:
            lines.append(f"{dice.uniform(0.01, 0.06):.3f} table {table.name} harm {table.length + 3} {level()} 0.5")
    return lines


def declare_globals(orchestra: Orchestra) -> list[str]:
    dice = orchestra.dice
    for number in range(dice.randint(0, 2)):
        rate, width = dice.choice([INIT, CONTROL, CONTROL]), dice.choice([0, 0, 3])
        orchestra.globals.append(Variable(f"g{number}{orchestra.tag}", rate, width))
    for number in range(dice.randint(0, 2)):
        length, writable = dice.choice([8, 19, 32, 128]), dice.random() < 0.5
        orchestra.tables.append(Table(f"shared{number}{orchestra.tag}", length, writable))
    return [f"{TYPES[variable.rate]} {variable};" for variable in orchestra.globals] + [
        table_declaration(dice, table, "0.6") for table in orchestra.tables
    ]


def write_part(seed: int, channels: int) -> tuple[list[str], list[str], list[str]]:
    """Lines for the global block, for the rest of the orchestra, and for the score."""
    dice = random.Random(seed)
    orchestra = Orchestra(dice, f"_{seed % FAMILY_SIZE}")
    voice, other, effect, bus = (name + orchestra.tag for name in ("voice", "other", "effect", "wet"))
    settings = declare_globals(orchestra)
    definitions = []
    for _ in range(dice.choice([0, 1, 1, 2])):
        definitions += OpcodeWriter(orchestra).write()

    has_effect = dice.random() < 0.3
    voices = [voice, other] if not has_effect and dice.random() < 0.25 else [voice]
    for position, name in enumerate(voices):
        writer = InstrumentWriter(orchestra, name, 1 if has_effect else channels)
        writer.starts = voices[position + 1 :]
        if has_effect and dice.random() < 0.5:
            writer.buses = [bus]
        elif has_effect:
            settings.append(f"route({bus}, {name});")
        definitions += writer.write()
    if has_effect:
        for pfields in ["0.3, -0.6", "-0.2, 0.9"][: 1 + (dice.random() < 0.15)]:
            settings.append(f"send({effect}; {pfields}; {bus});")
        definitions += InstrumentWriter(orchestra, effect, channels, inputs=1).write()
    return settings, definitions, score_for(orchestra, voices)


def random_piece(seeds: list[int]) -> tuple[str, str]:
    """The orchestra and the score for seeds of one family."""
    dice = random.Random(f"family {seeds[0] // FAMILY_SIZE}")
    channels = dice.choice([1, 1, 2])
    rate, control_rate = dice.choice(RATES)
    settings = [f"srate {rate};", f"krate {control_rate};", f"outchannels {channels};"]
    if dice.random() < 0.05:
        settings.append("interp 1;")
    definitions, score = [], ["0.1 end"]
    for seed in seeds:
        for whole, part in zip((settings, definitions, score), write_part(seed, channels)):
            whole += part
    return "\n".join(["global {", *indent(settings), "}", *definitions, ""]), "\n".join([*sorted(score), ""])
