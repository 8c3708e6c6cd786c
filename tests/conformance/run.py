#!/usr/bin/python3
"""Runs the conformance cases, whose form README.md describes, through the `saol` command."""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from harness import SAOL, TIME_LIMIT_S, Sound, environment

CASES = Path(__file__).resolve().parent / "cases"
PLAIN = ["-O0", "--lanes", "1"]
# The baseline variant has fewer lanes, so it sums the notes in another order.
SUMMING_TOLERANCE = 1e-6


class Failure(Exception):
    pass


class Case:
    def __init__(self, orchestra: Path):
        self.path = orchestra
        self.name = f"{orchestra.parent.name}/{orchestra.stem}"
        lines = re.findall(r"^// (\w+): *(.*\S)", orchestra.read_text(errors="replace"), re.M)
        self.settings = dict(lines)
        siblings = [orchestra.with_suffix(ending) for ending in (".saol", ".sasl", ".mid")]
        self.files = self.settings.get("inputs", "").split() or [each.name for each in siblings if each.exists()]
        self.options = shlex.split(self.settings.get("args", ""))
        self.reference = orchestra.with_suffix(".ref.wav")
        self.is_rejected = "error" in self.settings


class Trial:
    """The runs of one case."""

    def __init__(self, case: Case, scratch: Path):
        self.case = case
        self.scratch = scratch

    def saol(self, *arguments, status=0, folder=None) -> str:
        try:
            result = subprocess.run(
                [SAOL, *arguments],
                cwd=folder or self.case.path.parent,
                env=environment(self.scratch),
                capture_output=True,
                errors="replace",
                timeout=TIME_LIMIT_S,
            )
        except subprocess.TimeoutExpired as expiry:
            raise Failure(str(expiry)) from None
        if result.returncode != status:
            raise Failure(f"{arguments[0]} ended with status {result.returncode}, not {status}\n{result.stderr}")
        return result.stderr

    def render(self, *arguments, folder=None) -> Sound:
        output = self.scratch / "out.wav"
        self.saol("render", *arguments, "--seed", "1", "--format", "f32", "-o", output, folder=folder)
        return Sound.read(output)

    def from_source(self, *more: str) -> Sound:
        return self.render(*self.case.files, *self.case.options, *more)

    def expect_error(self):
        places = self.case.settings["error"].split()
        messages = self.saol("check", *self.case.files, *self.case.options, status=1)
        if not set(places) & set(re.findall(r"^(\S+:\d+):\d+: error: ", messages, re.M)):
            raise Failure(f"no error at {' or '.join(places)}\n{messages}")

    def expect_reference(self, sound: Sound):
        settings = self.case.settings
        tolerance, start = float(settings.get("tolerance", 1e-4)), float(settings.get("from", 0))
        expect_close(sound, Sound.read(self.case.reference), tolerance, start)

    def default(self):
        if self.case.is_rejected:
            self.expect_error()
        else:
            self.expect_reference(self.from_source())

    def plain(self):
        self.expect_reference(self.from_source(*PLAIN))

    def checked(self):
        """Also, the IR after each pass, and the final IR, read back as they were printed."""
        self.expect_reference(self.from_source("--checked", "--lanes", "16"))
        listing = self.scratch / "final.ir"
        arguments = *self.case.files, *self.case.options, "--emit", "ir", "--print-after", "all", "-o", listing
        steps = re.findall(r"^unit .*?^}\n", self.saol("compile", *arguments), re.M | re.S)
        text = "\n".join([listing.read_text(), *steps])
        again = subprocess.run([Path(SAOL).with_name("saol-opt"), "-"], input=text, capture_output=True, text=True)
        if not steps or again.stdout != text:
            raise Failure(f"its IR does not read back as it was printed\n{again.stderr}")

    def compiled(self):
        """Plays the shared object from a folder where none of its sources is, in its best and baseline variant."""
        folder = self.case.path.parent
        self.saol("compile", *self.case.files, *self.case.options, "-o", self.scratch / "piece.so")
        options = [folder / word if (folder / word).is_file() else word for word in self.case.options]
        wanted = self.from_source()
        for variant, tolerance in (([], 0), (["--lanes", "1"], SUMMING_TOLERANCE)):
            expect_close(self.render("piece.so", *options, *variant, folder=self.scratch), wanted, tolerance)

    def encoded(self):
        """Plays both kinds of bitstream, and the files decoded from each, away from the sources.

        The cases alternate in which kind is streamed and which is stripped."""
        folder = self.case.path.parent
        options = [folder / word if (folder / word).is_file() else word for word in self.case.options] + PLAIN
        wanted = self.from_source(*PLAIN)
        choice = zlib.crc32(self.case.name.encode())
        for index, kind in enumerate([[], ["--raw"]]):
            flags = kind + ["--stream"] * (choice % 2 == index) + ["--strip"] * (choice // 2 % 2 == index)
            stream, decoded = self.scratch / "piece.mp4", self.scratch / f"decoded{index}"
            try:
                self.saol("encode", *self.case.files, *self.case.options, *flags, "-o", stream)
                expect_close(self.render(stream, *options, folder=self.scratch), wanted, 0)
                self.saol("decode", stream, "-o", decoded)
                sources = sorted(path for path in decoded.iterdir() if path.suffix != ".wav")
                expect_close(self.render(*sources, *options, folder=self.scratch), wanted, 0)
            except Failure as failure:
                raise Failure(f"{flags}{', decoded' * decoded.exists()}: {failure}") from None


def expect_close(got: Sound, wanted: Sound, tolerance: float, start_s: float = 0):
    if (got.rate, got.samples.shape) != (wanted.rate, wanted.samples.shape):
        raise Failure(
            f"frames and channels are {got.samples.shape} at {got.rate} Hz, "
            f"not {wanted.samples.shape} at {wanted.rate} Hz"
        )
    wrong = ~(np.abs(got.samples - wanted.samples) <= tolerance)
    wrong[: round(start_s * wanted.rate)] = False
    if wrong.any():
        frame, channel = np.argwhere(wrong)[0]
        raise Failure(
            f"frame {frame}, channel {channel} is {got.samples[frame, channel]:.8g}, "
            f"not {wanted.samples[frame, channel]:.8g}"
        )


def judge(case: Case, mode: str) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            if not case.is_rejected and not case.reference.exists():
                raise Failure(f"there is neither a {case.reference.name} nor an '// error:' comment")
            getattr(Trial(case, Path(scratch)), mode)()
        except Failure as failure:
            print(f"FAILED {case.name}: {failure}".rstrip(), flush=True)
            return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mode", choices=["default", "plain", "checked", "compiled", "encoded"])
    parser.add_argument("patterns", nargs="*", default=["*/*"], help="such as 'opcodes/*' or '*/fft*'")
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--cases", type=Path, default=CASES, metavar="DIR", help="the folder of the groups")
    arguments = parser.parse_intermixed_args()

    cases = [Case(path) for pattern in arguments.patterns for path in sorted(arguments.cases.glob(f"{pattern}.saol"))]
    cases = [case for case in cases if arguments.mode == "default" or not case.is_rejected]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        passed = sum(pool.map(lambda case: judge(case, arguments.mode), cases))
    print(f"{passed} of {len(cases)} cases passed")
    return 0 if cases and passed == len(cases) else 1


if __name__ == "__main__":
    sys.exit(main())
