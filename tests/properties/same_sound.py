#!/usr/bin/python3
"""Checks that random pieces sound the same, bit for bit, however they are compiled, and after a trip through a stream."""

import argparse
import itertools
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from random_piece import FAMILY_SIZE, random_piece

REFERENCE = "-O0 --lanes 1"
STREAM = "stream"
DECODED = "decoded"
WAYS = ["", "--lanes 4", "--lanes 8", "--lanes 16", STREAM, DECODED]
TIME_LIMIT_S = 120


@dataclass
class Failure(Exception):
    way: str
    kind: str
    detail: str = ""


class Player:
    def __init__(self, saol: str, folder: Path):
        self.saol, self.folder = saol, folder

    def run(self, way: str, *arguments):
        # The cache saves compiling what a stream leaves as it was.
        environment = {**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache")}
        try:
            result = subprocess.run(
                [self.saol, *arguments], cwd=self.folder, env=environment, capture_output=True, timeout=TIME_LIMIT_S
            )
        except subprocess.TimeoutExpired:
            raise Failure(way, "does not end") from None
        if result.returncode != 0:
            raise Failure(way, f"ends with status {result.returncode}", result.stderr.decode(errors="replace"))

    def render(self, way: str) -> memoryview:
        arguments = ["piece.saol", "piece.sasl", *way.split()]
        if way in (STREAM, DECODED):
            self.run(way, "encode", "piece.saol", "piece.sasl", "-o", "piece.mp4")
            arguments = ["piece.mp4", *REFERENCE.split()]
        if way == DECODED:
            decoded = Path(tempfile.mkdtemp(dir=self.folder))
            self.run(way, "decode", "piece.mp4", "-o", decoded)
            arguments = [*sorted(decoded.glob("*.sa[os]l")), *REFERENCE.split()]
        self.run(way, "render", *arguments, "--seed", "1", "--threads", "1", "--format", "f32", "-o", "sound.raw")
        return memoryview((self.folder / "sound.raw").read_bytes()).cast("f")

    def compare(self, orchestra: str, score: str, ways: list[str]):
        """Raises the first Failure."""
        (self.folder / "piece.saol").write_text(orchestra)
        (self.folder / "piece.sasl").write_text(score)
        wanted = self.render(REFERENCE)
        if not any(wanted):
            raise Failure(REFERENCE, "is silent")
        for way in ways:
            got = self.render(way)
            if got != wanted:
                first = next((n for n, pair in enumerate(zip(got, wanted)) if pair[0] != pair[1]), None)
                where = "in length" if first is None else f"at sample {first}: {got[first]}, not {wanted[first]}"
                raise Failure(way, "differs", where)


def smaller_texts(text: str):
    """Each without one line or block, or with one bracketed expression made simpler. The last come first."""
    lines = text.splitlines(keepends=True)
    for first in reversed(range(len(lines))):
        margin = re.match(" *", lines[first])[0]
        if not lines[first].endswith("{\n"):
            if not re.fullmatch(r" *(}|(\w+) = \2 [+-] 1;|.* end)\n", lines[first]):
                yield "".join(lines[:first] + lines[first + 1 :])
            continue
        last = lines.index(margin + "}\n", first)
        yield "".join(lines[:first] + lines[last + 1 :])
        if margin and margin + "} else {\n" not in lines[first:last]:
            yield "".join(lines[:first] + [line[2:] for line in lines[first + 1 : last]] + lines[last + 1 :])
    opened = []
    spans = []
    for bracket in re.finditer(r"[\w\[\]]*\(|\)", text):
        if bracket[0] != ")":
            opened.append(bracket.start())
        else:
            spans.append((opened.pop(), bracket.end()))
    for start, end in sorted(spans):
        # The rounding of outputs stays, or the order of summation would show.
        if not re.match(r"int\(.* \* 8192\)$|(output|outbus|return|table|send|route)", text[start:end]):
            for simpler in ["0.5", *re.findall(r"\b(?:[ikapg][\d_]+|p|q)\b", text[start:end])[:2]]:
                yield text[:start] + simpler + text[end:]


def reduce(player: Player, texts: list[str], failure: Failure) -> list[str]:
    """Shrinks the orchestra and the score for as long as they fail in the same way."""

    def still_fails(candidate: list[str]) -> bool:
        try:
            player.compare(*candidate, [] if failure.way == REFERENCE else [failure.way])
        except Failure as other:
            return (other.way, other.kind) == (failure.way, failure.kind)
        return False

    before = None
    while texts != before:
        before = list(texts)
        for which in (1, 0):
            tried = 0
            while tried < len(candidates := list(smaller_texts(texts[which]))):
                trial = [candidates[tried] if position == which else texts[position] for position in (0, 1)]
                if still_fails(trial):
                    texts = trial
                else:
                    tried += 1
    return texts


def report(player: Player, seeds: list[int], failure: Failure, options):
    name = str(seeds[0]) if len(seeds) == 1 else f"{seeds[0]}-{seeds[-1]}"
    print(f"seed {name}, {failure.way or 'default'}: {failure.kind} {failure.detail}", flush=True)
    texts = list(random_piece(seeds))
    if options.reduce:
        texts = reduce(player, texts, failure)
        print(*texts, sep="\n", flush=True)
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
        for ending, text in zip(("saol", "sasl"), texts):
            (options.keep / f"{name}.{ending}").write_text(text)


def count_failures(player: Player, seeds: list[int], ways: list[str], options) -> int:
    """Plays the seeds together, since starting the command costs more than a piece does, and apart if that fails."""
    try:
        player.compare(*random_piece(seeds), ways)
        return 0
    except Failure as failure:
        if len(seeds) > 1:
            failing = [failure.way] * (failure.way != REFERENCE)
            halves = seeds[: len(seeds) // 2], seeds[len(seeds) // 2 :]
            if count := sum(count_failures(player, half, failing, options) for half in halves):
                return count
        report(player, seeds, failure, options)
        return 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saol", help="the executable")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--way", action="append", dest="ways", metavar="OPTIONS",
                        help=f"compare only this, as in --way='--lanes 8', --way= or --way={STREAM}")  # fmt: skip
    parser.add_argument("--in-turn", action="store_true", help="give each family of seeds the default and one more way")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the pieces that fail here")
    parser.add_argument("--reduce", action="store_true", help="shrink them first, and print them")
    options = parser.parse_args()

    failed = 0
    seeds = range(options.first, options.first + options.count)
    for number, family in itertools.groupby(seeds, lambda seed: seed // FAMILY_SIZE):
        ways = options.ways or ([WAYS[0], WAYS[1 + number % (len(WAYS) - 1)]] if options.in_turn else WAYS)
        with tempfile.TemporaryDirectory() as folder:
            player = Player(os.path.abspath(options.saol), Path(folder))
            failed += count_failures(player, list(family), ways, options)
    print(f"{options.count} pieces, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
