"""Expressions. Each carries a bound on its size and is scaled down when that grows, so feedback never overflows."""

from .calls import BANKED_CALLS, PURE_CALLS, STATEFUL_CALLS
from .model import INIT, LARGEST, Lines, Loop, Opcode, Place, Table, Value, Variable
from .scope import Scope

STANDARD_NAMES = (("dur", "time"), ("itime", "released"), ())


class Expressions(Scope):
    """A method that takes a rate gives an expression of that rate or slower."""

    def pick(self, variables: list[Variable]) -> Variable:
        """Prefers the faster ones."""
        return self.dice.choices(variables, [1 + variable.rate for variable in variables])[0]

    def of_rate(self, rate: int) -> Value:
        """Of exactly that rate."""
        return Value(self.target(rate, 0).name, LARGEST)

    def keep(self, rate: int, value: Value) -> Lines:
        """Assigns a result to a variable that the rest of the routine reads, and that is seldom overwritten."""
        self.results.append(self.declare(rate) if self.chance(0.7) else self.target(rate, 0))
        return [f"{self.results[-1].name} = {value.within(LARGEST)};"]

    # Indexes

    def affine_index(self, length: int, loop: Loop) -> str:
        index, room = loop.index, length - loop.length
        forms = [index] * 6 + [f"{length - 1} - {index}"] * 2
        if room > 0:
            forms += [f"{index} + {room}", f"1 + {index}"]
        if length >= 2 * loop.length:
            forms += [f"2 * {index} + 1", f"{index} * 2", f"{length - 1} - 2 * {index}"]
        if self.chance(0.06):
            # Out of range at one end only.
            forms = [f"{index} + {max(room, 0) + 1}", f"{index} - 1", f"{loop.length} - {index}", f"2 * {index} + 1"]
        return self.dice.choice(forms)

    def index(self, length: int, rate: int, place: Place) -> str:
        """Now and then one that is out of range or not a number, whose outcome is defined too."""
        loops = place.loops if rate >= place.fastest else ()
        limits = [loop.limit for loop in loops if loop.limit]
        if limits and self.chance(0.25):
            return self.dice.choice(limits)
        fitting = [loop for loop in loops if loop.length <= length]
        if fitting and self.chance(0.85):
            return self.affine_index(length, self.dice.choice(fitting))
        extremes = [variable for variable in self.extremes if variable.rate <= rate]
        if extremes and self.chance(0.15):
            return self.dice.choice(extremes).name
        if self.chance(0.6):
            return str(self.dice.randrange(length))
        last = self.dice.choice([length + 1, -3, 1e9]) if self.chance(0.05) else length - 1
        value = self.leaf(rate, place).within(1)
        return f"abs({value}) * {last:g}" if rate >= place.slowest else f"({value} + 1) * {last / 2:g}"

    def element(self, variable: Variable, rate: int, place: Place) -> str:
        return f"{variable.name}[{self.index(variable.width, rate, place)}]" if variable.width else variable.name

    def table(self, rate: int, place: Place) -> tuple[str, Table]:
        """An argument for a table parameter, and the shortest table that it may name."""
        while not self.tables or (len(self.tables) < 2 and self.chance(0.2)):
            self.tables.append(self.declare_table(self.dice.choice([8, 19, 32, 64]), self.chance(0.5)))
        if len(self.tables) < 2 or self.chance(0.7):
            table = self.dice.choice(self.tables)
            return table.name, table
        if not self.tablemap:
            self.tablemap = list(self.tables)
        shortest = min(self.tablemap, key=lambda table: table.length)
        return f"choice[{self.index(len(self.tablemap), rate, place)}]", shortest

    # Single values

    def leaf(self, rate: int, place: Place) -> Value:
        readable = [variable for variable in self.variables if variable.rate <= rate]
        if place.loops and rate >= place.fastest and self.chance(0.15):
            loop = self.dice.choice(place.loops)
            return Value(loop.index, loop.length + 2)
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

    # The orchestra's own opcodes

    def callable_opcodes(self, rate: int, place: Place) -> list[Opcode]:
        return [
            opcode
            for opcode in self.orchestra.opcodes
            if opcode.rate is None or (place.slowest <= opcode.rate <= rate and not self.is_polymorphic)
        ]

    def call(self, opcode: Opcode, arguments: list[str], rate: int, place: Place) -> Value:
        if opcode.takes_table:
            arguments = [*arguments, self.table(rate, place)[0]]
        state = ""
        if opcode.rate is not None and self.chance(0.8 if place.loops else 0.2):
            state = f"[{self.index(self.oparray(opcode.name), rate, place)}]"
        self.iterations += opcode.iterations * place.repeats
        return Value(f"{opcode.name}{state}({', '.join(arguments)})", LARGEST)

    def user_call(self, rate: int, place: Place, depth: int, width: int = 0) -> Value | None:
        opcodes = [opcode for opcode in self.callable_opcodes(rate, place) if opcode.width == width]
        if not opcodes:
            return None
        opcode = self.dice.choice(opcodes)
        rate = rate if opcode.rate is None else opcode.rate
        arguments = [
            self.argument(rate if opcode.rate is None else parameter.rate, parameter.width, place, depth)
            for parameter in opcode.parameters
        ]
        return None if None in arguments else self.call(opcode, arguments, rate, place)

    def argument(self, rate: int, width: int, place: Place, depth: int) -> str | None:
        """A variable or an element is passed by reference."""
        if width:
            array = self.array(width, rate, place, self.dice.randint(0, 1))
            return array and array.within(LARGEST)
        argument = self.scalar(rate, place, self.dice.randint(0, depth)).within(LARGEST)
        is_counter = any(argument == loop.counter for loop in place.loops)
        return f"({argument} + 0)" if is_counter else argument

    # Arrays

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
