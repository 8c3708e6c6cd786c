"""Statements that move data through arrays, tables and delay lines, where the order of accesses matters."""

from dataclasses import dataclass, replace

from .calls import DELAY_CALLS
from .extremes import HUGE, NON_FINITE, TINY
from .loops import Loops, Range
from .model import AUDIO, CONTROL, LARGEST, LONG_WIDTHS, Lines, Place, Value, indent


@dataclass(frozen=True)
class Buffer:
    """An array or a table."""

    name: str
    length: int
    is_table: bool

    def read(self, index: str) -> Value:
        return Value(f"tableread({self.name}, {index})" if self.is_table else f"{self.name}[{index}]", LARGEST)

    def write(self, index: str, value: str) -> str:
        return f"tablewrite({self.name}, {index}, {value});" if self.is_table else f"{self.name}[{index}] = {value};"


class Buffers(Loops):
    def buffer(self, rate: int, length: int) -> Buffer:
        if self.chance(0.5):
            return Buffer(self.declare_private(rate, length).name, length, False)
        return Buffer(self.declare_table(length, True).name, length, True)

    def moving(self, rate: int, place: Place) -> Value:
        """Of exactly that rate, as a call of `tablewrite` has to be."""
        return self.combine(self.of_rate(rate), self.leaf(rate, place))

    def checksum(self, buffer: Buffer, rate: int, place: Place) -> Lines:
        def term(inside: Place) -> Value:
            index = inside.loops[-1].index
            return Value(f"({buffer.read(index).text} * ({index} + 1))", LARGEST * buffer.length / 4)

        return self.sum_over(rate, place, buffer.length, term, Range.WHOLE)

    def update_in_place(self, rate: int, place: Place) -> Lines:
        """Each iteration reads a point that another writes."""
        buffer = self.buffer(rate, self.dice.choice([8, *LONG_WIDTHS]))
        last = buffer.length - 1
        distance = self.dice.choice([each for each in (1, 1, 1, 2, 3, 4, 8, 15, 16) if each < last])
        length, *forms = self.dice.choice(
            [(buffer.length - distance, "{}", f"{{}} + {distance}")] * 4
            + [(buffer.length, "{}", f"{last} - {{}}"), (buffer.length, "{}", str(distance))]
            + [(buffer.length // 2, "2 * {}", "2 * {} + 1"), (buffer.length // 2, "{}", "2 * {} + 1")]
        )
        if self.chance(0.25):  # At a distance that only the note knows.
            shift = f"((dur > 0.03) * {distance} - (time > 0.02) * {self.dice.choice([0, 0, 0.5, 1])})"
            length, forms = buffer.length - distance, ["{}", f"{{}} + {shift}"]
        self.dice.shuffle(forms)

        def move(inside: Place) -> Lines:
            to, source = (form.format(inside.loops[-1].index) for form in forms)
            value = buffer.read(source)
            if self.chance(0.5):
                value = self.combine(value, self.dice.choice([buffer.read(to), self.leaf(rate, inside)]))
            return [buffer.write(to, value.within(LARGEST))]

        lines = [buffer.write(str(end), self.moving(rate, place).within(LARGEST)) for end in (0, last)]
        lines += self.loop(rate, place, move, length, self.dice.choice([Range.WHOLE, Range.ANY]))
        return lines + self.checksum(buffer, rate, place)

    def read_at_limit(self, rate: int, place: Place) -> Lines:
        """A loop that may not run reads an array at its own bound, which is in range only if it does run."""
        array = self.target_array(min(rate, CONTROL))
        buffer = Buffer(array.name, array.width, False)
        lines = []
        if array.rate >= place.slowest:
            lines.append(buffer.write(str(array.width - 1), self.moving(array.rate, place).within(LARGEST)))
        return lines + self.sum_over(
            rate, place, array.width, lambda inside: buffer.read(inside.loops[-1].limit), Range.VARYING
        )

    def ring_buffer(self, rate: int, place: Place) -> Lines:
        """A delay line as authors write it: an index that steps and wraps."""
        size = self.dice.choice([3, 8, 16, 17, 33, 64])
        buffer = self.buffer(rate, size)
        head, tap, heard = (self.declare_private(rate).name for _ in range(3))
        step = self.dice.choice([
            [f"{head} = {head} + 1;", f"if ({head} >= {size}) {{", f"  {head} = 0;", "}"],
            [f"{head} = {head} + 1;", f"if ({head} == {size}) {{", f"  {head} = {head} - {size};", "}"],
            [f"{head} = {head} - 1;", f"if ({head} < 0) {{", f"  {head} = {size - 1};", "}"],
            [f"{head} = {head} < {size - 1} ? {head} + 1 : 0;"],
            [f"{head} = {head} + 1 - {size} * floor(({head} + 1) / {size});"],
            [f"{head} = {head} + 1;", f"if ({head} > {size}) {{", f"  {head} = 0;", "}"],  # It wraps one too late.
        ])  # fmt: skip
        lag = self.index(size, rate, replace(place, loops=()))
        read = [f"{heard} = {buffer.read(head).text};"]
        if self.chance(0.6):
            wrap = [f"if ({tap} < 0) {{", f"  {tap} = {tap} + {size};", "}"]
            read = [f"{tap} = {head} - ({lag});", *wrap, f"{heard} = {buffer.read(tap).text};"]
        write = [buffer.write(head, f"{heard} * 0.5 + {self.moving(rate, place).within(LARGEST / 2)}")]
        parts = [read, write, step]
        self.dice.shuffle(parts)
        return sum(parts, []) + self.keep(rate, Value(heard, LARGEST))

    def extreme_table(self, rate: int, place: Place) -> Lines:
        """A read must not depend on a neighbouring point that has no weight, however large that is."""
        length = self.dice.choice([4, *LONG_WIDTHS])
        points = [self.dice.choice(HUGE + TINY) if self.chance(0.5) else "0.25" for _ in range(4)]
        buffer = Buffer(self.declare_data(length, points).name, length, True)
        planted = self.dice.choice([length - 1, self.dice.randrange(length)])
        value = f"{self.dice.choice(HUGE + NON_FINITE * 2)} * (5 + {self.of_rate(rate).text})"
        lines = [buffer.write(str(planted), value)]
        if self.chance(0.5):
            return lines + self.keep_extreme(rate, buffer.read(self.index(length, rate, place)).text)

        total = self.declare_private(rate).name

        def add(inside: Place) -> Lines:
            return [f"{total} = {total} + {buffer.read(inside.loops[-1].index).text};"]

        lines += [f"{total} = 0;", *self.loop(rate, place, add, max(planted, 1), Range.WHOLE)]
        return lines + self.keep_extreme(rate, total)

    # These are audio-rate statements.

    def switched_delay(self, _rate: int, place: Place) -> Lines:
        """A delay line stands still in the control periods in which its branch is not taken."""
        inside = replace(place, slowest=CONTROL, depth=place.depth + 1)

        def delay() -> Lines:
            bound, form = self.dice.choice(DELAY_CALLS)
            return indent(self.keep(AUDIO, Value(self.fill(form, AUDIO, inside, 0), bound)))

        guard = self.dice.choice(["(kphasor(35) > 0.4)", self.condition(CONTROL, place, 0)])
        return [f"if {guard} {{", *delay(), *(["} else {", *delay()] if self.chance(0.4) else []), "}"]

    def fractional_delay(self, _rate: int, place: Place) -> Lines:
        line = f"fracdelay[{self.dice.randrange(self.oparray('fracdelay', 2))}]"
        seconds = self.dice.choice([0.001, 0.005, 0.02])
        made, heard = (self.declare_private(AUDIO).name for _ in range(2))

        def position() -> str:
            along = self.leaf(self.dice.randint(0, AUDIO), place).within(1)
            usual = [f"({along} + 1) * {seconds / 2:g}"] * 4 + [f"{seconds * 0.8:g}"] * 2
            return self.dice.choice([*usual, self.extreme_leaf(AUDIO, place)])

        parts = [
            f"{heard} = {line}(2, {position()});",
            f"{line}(3, 0, {heard} * 0.25 + {self.moving(AUDIO, place).within(1)});",
            f"{line}(5);",
        ]
        if self.chance(0.3):
            parts.append(f"{line}(4, {seconds / 2:g}, {self.moving(AUDIO, place).within(1)});")
        self.dice.shuffle(parts)
        make = [f"if (!{made}) {{", f"  {line}(1, {seconds});", f"  {made} = 1;", "}"]
        return make + parts + self.keep(AUDIO, Value(heard, LARGEST))

    # These mix rates, so they stand outside any guard.

    def sample_playback(self, place: Place) -> Lines:
        table = self.declare_table(self.dice.choice([19, 64, 200]), False).name
        lines = [f"ftsetsr({table}, 2500 + {self.leaf(CONTROL, place).within(1)} * 2000);"]
        return lines + self.keep(AUDIO, self.combine(self.of_rate(AUDIO), Value(f"doscil({table})", LARGEST)))

    def spectral_processing(self, place: Place) -> Lines:
        size = self.dice.choice([8, 24, 32])
        real, imaginary = (Buffer(self.declare_data(size, ["0"]).name, size, True) for _ in range(2))
        window = f", {self.declare_table(size, False).name}" if self.chance(0.3) else ""
        frames = f"{real.name}, {imaginary.name}, {size}, {self.dice.choice([size, size // 2, 3])}, {size}{window}"
        fresh = self.declare_private(CONTROL).name
        lines = [f"{fresh} = fft({self.of_rate(AUDIO).within(1)}, {frames});"]

        def attenuate(inside: Place) -> Lines:
            index = inside.loops[-1].index
            return [real.write(index, f"{real.read(index).text} * {self.leaf(CONTROL, inside).within(1)}")]

        if self.chance(0.6):
            guarded = Place(CONTROL, CONTROL, depth=1)
            lines += [f"if ({fresh}) {{", *indent(self.loop(CONTROL, guarded, attenuate, size)), "}"]
        return lines + self.keep_extreme(AUDIO, f"ifft({frames}) * 0.25")
