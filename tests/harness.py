"""What the tests of the `saol` command share. The environment variable SAOL names the executable."""

import os
import struct
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parent.parent
SAOL = str(Path(os.environ.get("SAOL", ROOT / "build/bin/saol")).resolve())
TIME_LIMIT_S = 120


@dataclass
class Sound:
    rate: int
    samples: np.ndarray  # One row for each frame.

    @classmethod
    def read(cls, file) -> "Sound":
        samples, rate = soundfile.read(file, always_2d=True)
        return cls(rate, samples)


def environment(scratch: Path, **more: str) -> dict[str, str]:
    """Keeps a run away from the user's compile cache."""
    return {**os.environ, "XDG_CACHE_HOME": str(scratch / "cache"), **more}


def midi_file(keys: list[int]) -> bytes:
    """The keys in turn, half a second each, on the first channel."""
    track = b"".join(bytes([0, 0x90, key, 100, 96, 0x80, key, 0]) for key in keys) + b"\0\xff\x2f\0"
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 96) + b"MTrk" + struct.pack(">I", len(track)) + track


class CommandTest(unittest.TestCase):
    """Runs the command in an empty folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.folder = self.scratch / "work"
        self.folder.mkdir()

    def write(self, name: str, content: str | bytes) -> str:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def saol(self, *arguments, status=0, env=None, **more) -> subprocess.CompletedProcess:
        """Checks the exit status. In the result, `stdout` is bytes and `stderr` text."""
        result = subprocess.run(
            [SAOL, *map(str, arguments)],
            cwd=self.folder,
            env=environment(self.scratch, **(env or {})),
            timeout=TIME_LIMIT_S,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **more},
        )
        result.stderr = result.stderr.decode(errors="replace")
        self.assertEqual(result.returncode, status, f"saol {' '.join(map(str, arguments))}\n{result.stderr}")
        return result

    def start(self, *arguments, env=None, **more) -> subprocess.Popen:
        """Leaves the command running, until the end of the test at most."""
        process = subprocess.Popen(
            [SAOL, *map(str, arguments)], cwd=self.folder, env=environment(self.scratch, **(env or {})), **more
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def render(self, *arguments, **more) -> Sound:
        output = self.scratch / "rendered.wav"
        self.saol("render", *arguments, "--format", "f32", "-o", output, **more)
        return Sound.read(output)

    def assertSameSound(self, got: Sound, wanted: Sound, tolerance=0.0):
        self.assertEqual((got.rate, got.samples.shape), (wanted.rate, wanted.samples.shape))
        self.assertGreater(np.abs(wanted.samples).max(), 0, "silence proves nothing")
        self.assertLessEqual(np.abs(got.samples - wanted.samples).max(), tolerance)
