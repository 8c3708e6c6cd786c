"""Whole opcodes and instruments."""

from functools import partial

from .loops import Range
from .model import AUDIO, CONTROL, INIT, LARGEST, TYPES, Lines, Opcode, Orchestra, Place, Table, Value, Variable
from .statements import Statements

OPCODE_KINDS = ("iopcode", "kopcode", "aopcode")


class OpcodeWriter(Statements):
    def __init__(self, orchestra: Orchestra) -> None:
        dice = orchestra.dice
        rate = dice.choice([INIT, CONTROL, AUDIO, AUDIO, AUDIO, None])
        # The body of a polymorphic opcode is written as if at i-rate, which is legal at every rate.
        super().__init__(orchestra, rate or INIT, [])
        self.is_polymorphic = rate is None
        # Parameters of one rate and width can be given the same array.
        self.takes_arrays = rate is not None and self.chance(0.35)
        if self.takes_arrays:
            shapes = [(self.rate, 0), (self.rate, self.width), (self.rate, self.width)]
        else:
            self.width = min(self.width, 4)
            rates = [dice.randint(INIT, self.rate) for _ in range(dice.randint(0, 2))]
            shapes = [(self.rate, 0), *((each, self.width * self.chance(0.15)) for each in rates)]
        # An `xsig` parameter may be slower than the call, so nothing is assigned to it.
        self.variables = [
            Variable(f"p{position}", *shape, not self.is_polymorphic) for position, shape in enumerate(shapes)
        ]
        name = f"op{len(orchestra.opcodes)}{orchestra.tag}"
        result_width = self.width * (self.width <= 4 and self.chance(0.15))
        self.opcode = Opcode(name, rate, list(self.variables), self.chance(0.25), result_width)

    def copy_between_parameters(self, place: Place) -> Lines:
        scalar, to, source = self.opcode.parameters
        value = Value(f"({self.element(source, self.rate, place)} + {scalar.name})", 2 * LARGEST)
        return [f"{self.element(to, self.rate, place)} = {value.within(LARGEST)};"]

    def result(self, place: Place) -> Lines:
        values = [self.scalar(self.rate, place, 1) for _ in range(self.opcode.width - 1)]
        values.append(self.combine(self.mixture(place), self.scalar(self.rate, place, 1)))
        return [f"return({', '.join(value.within(LARGEST) for value in values)});"]

    def exit(self, place: Place) -> Lines:
        return self.result(place) if place.fastest == self.rate and self.chance(0.4) else []

    def write(self) -> Lines:
        opcode = self.opcode
        parameters = [f"{'xsig' if self.is_polymorphic else TYPES[each.rate]} {each}" for each in opcode.parameters]
        if opcode.takes_table:
            parameters.append("table given")
            self.tables.append(Table("given", 8, self.chance(0.3)))
        self.declare_locals()
        if not self.is_polymorphic:
            self.declare_shared(0.15)
        place = Place(fastest=self.rate)
        body = self.loop(self.rate, place, self.copy_between_parameters) if self.takes_arrays else []
        body += self.block(place, 2) + self.result(place)
        opcode.iterations = self.iterations
        self.orchestra.opcodes.append(opcode)
        kind = "opcode" if self.is_polymorphic else OPCODE_KINDS[self.rate]
        return self.finish(f"{kind} {opcode.name}({', '.join(parameters)})", body)


class InstrumentWriter(Statements):
    def __init__(self, orchestra: Orchestra, name: str, channels: int, inputs: int = 0) -> None:
        super().__init__(orchestra, AUDIO, [Variable("p", INIT), Variable("q", INIT)])
        self.name, self.channels, self.inputs = name, channels, inputs
        self.buses: list[str] = []  # For `outbus`.
        self.starts: list[str] = []  # For the `instr` statement.

    def on_grid(self, value: Value) -> str:
        """Addition is exact on this grid, so the order in which notes are summed leaves no trace."""
        return f"int({value.within(8)} * 8192) / 4194304"

    def exit(self, place: Place) -> Lines:
        if place.fastest == AUDIO and self.chance(0.25):
            bus = self.dice.choice(self.buses + [None])
            return [f"{f'outbus({bus}, ' if bus else 'output('}{self.on_grid(self.scalar(AUDIO, place, 1))});"]
        if place.slowest <= CONTROL <= place.fastest and not place.loops and not self.inputs and self.chance(0.2):
            notes = [f"instr {name}(0.004, 0.01, p * 0.5, q);" for name in self.starts if place.slowest == INIT]
            return [self.dice.choice(["turnoff;", "extend(itime * 0 + 0.001);", *notes])]
        return []

    def write(self) -> Lines:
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
                body += self.loop(variable.rate, place, partial(self.ramp, variable), variable.width, Range.WHOLE)
        body += self.block(place, 4)
        for form in self.sample_playback, self.spectral_processing:
            if self.chance(0.05):
                body += form(place)
        # The forms that test the optimiser hardest also stand where no guard can keep them from running.
        if self.chance(0.35):
            body += self.read_at_limit(AUDIO, place)
        for form in self.extreme_assignment, self.extreme_table, self.update_in_place, self.ring_buffer:
            if self.chance(0.12):
                body += form(self.dice.choice([INIT, CONTROL, AUDIO, AUDIO]), place)
        if any(len(opcode.parameters) > 1 for opcode in self.orchestra.opcodes) and self.chance(0.4):
            body += self.aliased_call(AUDIO, place)
        if self.orchestra.has_loop_limit and not self.inputs and self.chance(0.2):
            body += self.endless_loop(self.dice.choice([CONTROL, AUDIO]))
        values = [self.on_grid(self.mixture(place)) for _ in range(self.dice.choice([1, self.channels]))]
        body += [f"outbus({bus}, {self.on_grid(self.mixture(place))});" for bus in self.buses]
        self.orchestra.iterations = max(self.orchestra.iterations, self.iterations)
        return self.finish(f"instr {self.name}(p, q)", [*body, f"output({', '.join(values)});"])

    def ramp(self, array: Variable, place: Place) -> Lines:
        return [f"{array.name}[{place.loops[-1].index}] = sin({place.loops[-1].index} + p);"]
