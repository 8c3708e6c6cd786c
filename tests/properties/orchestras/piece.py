"""A whole piece: the global block, the routines and the score."""

import random
from dataclasses import dataclass

from .model import CONTROL, INIT, TYPES, Lines, Orchestra, Table, Variable, indent
from .routines import InstrumentWriter, OpcodeWriter
from .scope import table_declaration

# The pieces of one family of seeds have the same rates and no name in common, so they can be played together.
FAMILY_SIZE = 10
# Periods of 1 to 100 frames: shorter than a vector, a multiple of one, and neither.
RATES = [(4000, 100), (4000, 250), (6400, 100), (4000, 40), (4200, 200), (4000, 800)] * 3 + [(4000, 4000)]


@dataclass(frozen=True)
class Piece:
    orchestra: str
    score: str
    options: tuple[str, ...]  # Of `saol render`.


def score_for(orchestra: Orchestra, instruments: list[str]) -> Lines:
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


def declare_globals(orchestra: Orchestra) -> Lines:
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


def write_part(orchestra: Orchestra, channels: int) -> tuple[Lines, Lines, Lines]:
    """Lines for the global block, for the rest of the orchestra, and for the score."""
    dice = orchestra.dice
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


def random_piece(seeds: list[int]) -> Piece:
    """The seeds are of one family."""
    dice = random.Random(f"family {seeds[0] // FAMILY_SIZE}")
    channels = dice.choice([1, 1, 2])
    rate, control_rate = dice.choice(RATES)
    settings = [f"srate {rate};", f"krate {control_rate};", f"outchannels {channels};"]
    if dice.random() < 0.05:
        settings.append("interp 1;")
    has_loop_limit = dice.random() < 0.2
    definitions, score = [], ["0.1 end"]
    orchestras = [Orchestra(random.Random(seed), f"_{seed % FAMILY_SIZE}", has_loop_limit) for seed in seeds]
    for orchestra in orchestras:
        for whole, part in zip((settings, definitions, score), write_part(orchestra, channels)):
            whole += part
    # Enough for any one pass, but not for the passes of a block or the notes of a group together.
    loop_limit = max(1, *(orchestra.iterations for orchestra in orchestras))
    return Piece(
        "\n".join(["global {", *indent(settings), "}", *definitions, ""]),
        "\n".join([*sorted(score), ""]),
        ("--max-loop", str(loop_limit)) if has_loop_limit else (),
    )
