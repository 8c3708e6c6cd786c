"""Plays a piece in several ways, and compares each with the plainest."""

import os
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from orchestras.piece import Piece

# A way is one of these names, or the options of an optimised run in the checked mode.
REFERENCE = "reference"
UNCHECKED = "unchecked"
STREAM = "stream"
DECODED = "decoded"

PLAIN = ["-O0", "--lanes", "1"]
CHECKED = ["--checked", "--print-statistics"]
TIME_LIMIT_S = 120
RUN_TIME_ERROR = re.compile(r"^(?:(\S+): )?error: (.*) \(at [\d.]+ s\)$", re.M)
STATISTIC = re.compile(r"^statistic: ([a-z\d-]+) (\d+)\n", re.M)


@dataclass
class Failure(Exception):
    way: str
    kind: str
    detail: str = ""


@dataclass
class Outcome:
    samples: memoryview  # Of 32-bit words, so that -0 is not 0.
    errors: set[tuple[str, str]]  # The place and text of each run-time error.


def first_difference(got: memoryview, wanted: memoryview) -> str:
    if len(got) != len(wanted):
        return f"has {len(got)} samples, not {len(wanted)}"
    first = next(index for index, pair in enumerate(zip(got, wanted)) if pair[0] != pair[1])
    return f"sample {first} is {got.cast('B').cast('f')[first]}, not {wanted.cast('B').cast('f')[first]}"


def expect_same(way: str, got: Outcome, wanted: Outcome) -> None:
    if got.samples != wanted.samples:
        raise Failure(way, "sounds different", first_difference(got.samples, wanted.samples))
    errors, wanted_errors = got.errors, wanted.errors
    if way in (STREAM, DECODED):
        # A stream keeps no lines or columns.
        errors, wanted_errors = ({("", text) for _, text in each} for each in (errors, wanted_errors))
    for kind, odd in ("misses an error", wanted_errors - errors), ("adds an error", errors - wanted_errors):
        if odd:
            raise Failure(way, kind, " ".join(min(odd)))


class Player:
    def __init__(self, saol: str, folder: Path) -> None:
        self.saol, self.folder = saol, folder
        self.statistics: Counter[str] = Counter()  # How often each transform has fired.

    def run(self, way: str, *arguments: str | Path) -> subprocess.CompletedProcess:
        try:
            result = subprocess.run(
                [self.saol, *arguments],
                cwd=self.folder,
                env={**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache")},
                capture_output=True,
                errors="replace",
                timeout=TIME_LIMIT_S,
            )
        except subprocess.TimeoutExpired:
            raise Failure(way, "does not end") from None
        self.statistics.update({name: int(count) for name, count in STATISTIC.findall(result.stderr)})
        if result.returncode != 0:
            raise Failure(way, f"ends with status {result.returncode}", STATISTIC.sub("", result.stderr))
        return result

    def inputs(self, way: str) -> list[str | Path]:
        """The files and options of a way. The plain ones share the cache, since a stream leaves the code as it was."""
        sources = ["piece.saol", "piece.sasl"]
        if way == REFERENCE:
            return sources + PLAIN
        if way not in (STREAM, DECODED):
            return [*sources, "--no-cache", *([] if way == UNCHECKED else CHECKED + way.split())]
        self.run(way, "encode", *sources, "-o", "piece.mp4")
        if way == STREAM:
            return ["piece.mp4", *PLAIN]
        decoded = Path(tempfile.mkdtemp(dir=self.folder))
        self.run(way, "decode", "piece.mp4", "-o", decoded)
        return [*sorted(decoded.glob("*.sa[os]l")), *PLAIN]

    def render(self, piece: Piece, way: str) -> Outcome:
        options = [*piece.options, "--seed", "1", "--threads", "1", "--format", "f32", "-o", "sound.raw"]
        messages = self.run(way, "render", *self.inputs(way), *options).stderr
        samples = memoryview((self.folder / "sound.raw").read_bytes()).cast("I")
        return Outcome(samples, set(RUN_TIME_ERROR.findall(messages)))

    def compare(self, piece: Piece, ways: list[str]) -> None:
        """Raises the first Failure."""
        (self.folder / "piece.saol").write_text(piece.orchestra)
        (self.folder / "piece.sasl").write_text(piece.score)
        wanted = self.render(piece, REFERENCE)
        if not any(wanted.samples):
            raise Failure(REFERENCE, "is silent")
        for way in ways:
            if way != REFERENCE:
                expect_same(way, self.render(piece, way), wanted)
