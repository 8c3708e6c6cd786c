"""Statements and blocks. Each form is given the rate that it should have."""

from dataclasses import replace

from .buffers import Buffers
from .calls import BANKED_CALLS
from .loops import Range
from .model import AUDIO, CONTROL, INIT, LARGEST, LONG_WIDTHS, Lines, Place, Value, indent


class Statements(Buffers):
    def assignment(self, rate: int, place: Place) -> Lines:
        target = self.element(self.target(rate), rate, place)
        return [f"{target} = {self.scalar(rate, place, self.dice.randint(1, 2)).within(LARGEST)};"]

    def array_assignment(self, rate: int, place: Place) -> Lines:
        target = self.target_array(rate)
        value = self.array(target.width, rate, place, self.dice.randint(1, 2))
        return [f"{target.name} = {self.combine(value, self.number()).within(LARGEST)};"]

    def table_write(self, rate: int, place: Place) -> Lines:
        name, table = self.table(rate, place)
        if not table.writable:
            return self.assignment(rate, place)
        value = self.combine(self.of_rate(rate), self.scalar(rate, place, 1)).within(LARGEST)
        return [f"tablewrite({name}, {self.index(table.length, rate, place)}, {value});"]

    def aliased_call(self, rate: int, place: Place) -> Lines:
        """Passes one array, or its elements, by reference for all the parameters that can take them."""
        opcodes = [each for each in self.callable_opcodes(rate, place) if each.rate is not None]
        if not opcodes:
            return self.assignment(rate, place)
        opcode = max(opcodes, key=lambda each: len(each.parameters))
        width = max(parameter.width for parameter in opcode.parameters) or 2
        arrays = {each: self.target(each, width) for each in sorted({each.rate for each in opcode.parameters})}
        arguments = [
            arrays[each.rate].name if each.width else self.element(arrays[each.rate], each.rate, place)
            for each in opcode.parameters
        ]
        call = self.call(opcode, arguments, opcode.rate, place)
        return [f"{self.target(opcode.rate, opcode.width).name} = {call.text};"]

    def branch(self, rate: int, place: Place) -> Lines:
        """The statements may be of several rates, none slower than the guard."""
        guard = self.dice.randint(place.slowest, rate) if not self.is_polymorphic else rate
        inside = replace(place, slowest=guard, fastest=rate, depth=place.depth + 1)
        lines = [f"if ({self.condition(guard, place, 1)}) {{", *indent(self.block(inside, 2) + self.exit(inside))]
        if self.chance(0.4):
            lines += ["} else {", *indent(self.block(inside, 2))]
        return lines + ["}"]

    def any_loop(self, rate: int, place: Place) -> Lines:
        return self.loop(rate, place, lambda inside: self.block(inside, 2))

    def reduction(self, rate: int, place: Place) -> Lines:
        array = self.target_array(rate)

        def term(inside: Place) -> Value:
            form = self.dice.choice([self.banked_call, self.user_call, self.table_read, self.arithmetic])
            value = form(rate, inside, 0) or self.leaf(rate, inside)
            return self.combine(value, Value(self.element(array, rate, inside), LARGEST))

        return self.sum_over(rate, place, array.width if not place.loops else 2, term)

    def long_bank(self, rate: int, place: Place) -> Lines:
        """Sums the states of an oparray in a loop that is too long to unroll."""
        if self.is_polymorphic or rate == INIT:
            return self.reduction(rate, place)
        bound, name, form = self.dice.choice(BANKED_CALLS[rate])
        length = self.oparray(name, self.dice.choice(LONG_WIDTHS))

        def term(inside: Place) -> Value:
            index = self.affine_index(length, inside.loops[-1])
            return Value(f"{name}[{index}]({self.fill(form, rate, inside, 0)})", bound)

        return self.sum_over(rate, place, length, term, self.dice.choice([Range.WHOLE, Range.ANY]))

    def exit(self, place: Place) -> Lines:
        """What may close a branch."""
        raise NotImplementedError

    def statement(self, rate: int, place: Place) -> Lines:
        forms = [self.assignment] * 8 + [self.array_assignment, self.table_write, self.extreme_assignment] * 2
        forms += [self.aliased_call]
        if place.depth < 2:
            forms += [self.branch] * 3 + [self.any_loop, self.reduction] * 2
        if place.depth < 2 and not place.loops:
            forms += [self.update_in_place, self.read_at_limit, self.ring_buffer, self.extreme_table, self.long_bank]
            if rate == AUDIO:
                forms += [self.fractional_delay] + [self.switched_delay] * (place.slowest <= CONTROL)
        return self.dice.choice(forms)(rate, place)

    def block(self, place: Place, most: int) -> Lines:
        lines = []
        for _ in range(self.dice.randint(1, most)):
            lines += self.statement(self.call_rate(place.fastest, place), place)
        return lines

    def mixture(self, place: Place) -> Value:
        """Of all the routine's results and fastest variables, so that little of its code is dead."""
        terms = [
            self.element(variable, self.rate, place)
            for variable in self.variables
            if variable.rate == self.rate or variable in self.results or self.chance(0.5)
        ]
        return Value(f"({' + '.join(terms)})", LARGEST * len(terms))
