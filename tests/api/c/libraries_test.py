"""The shared libraries as a C program meets them. The environment variable CC names the C compiler."""

import os
import re
import subprocess
import unittest
from pathlib import Path

import numpy as np
from harness import ROOT, SAOL, CommandTest

LIBRARIES = Path(SAOL).parent.parent / "lib"
HEADER = ROOT / "api/include/saol.h"


def output_of(*command) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


class Libraries(CommandTest):
    def build_host(self, library: str) -> Path:
        host = self.folder / "host"
        subprocess.run(
            [os.environ.get("CC", "cc"), "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
            + [ROOT / "examples/host/host.c", f"-I{HEADER.parent}", f"-L{LIBRARIES}", f"-l{library}"]
            + [f"-Wl,-rpath,{LIBRARIES}", "-o", host],
            check=True,
        )
        return host

    def test_export_what_the_header_declares_and_nothing_else(self):
        declared = set(re.findall(r"^SAOL_API .*?(saol_\w+)\(", HEADER.read_text(), re.MULTILINE))
        self.assertIn("saol_render", declared)
        for name in "libsaol.so", "libsaol-runtime.so":
            symbols = output_of("nm", "--dynamic", "--defined-only", "--just-symbols", LIBRARIES / name)
            self.assertEqual({symbol.split("@")[0] for symbol in symbols.split()} - {"SAOL_1"}, declared)

    def test_only_one_holds_llvm(self):
        for name, expected in ("libsaol.so", True), ("libsaol-runtime.so", False):
            self.assertEqual(b"LLVM ERROR" in (LIBRARIES / name).read_bytes(), expected, name)
        self.assertNotIn("LLVM", output_of("readelf", "--dynamic", LIBRARIES / "libsaol-runtime.so"))

    def test_the_example_plays_left_and_then_right(self):
        result = subprocess.run([self.build_host("saol")], check=True, capture_output=True)
        self.assertEqual(result.stderr, b"")
        sound = np.frombuffer(result.stdout, np.float32).reshape(-1, 2)
        self.assertAlmostEqual(len(sound) / 48000, 1, delta=0.01)
        for half, channel, hertz in (sound[:24000], 0, 440), (sound[24000:48000], 1, 880):
            self.assertEqual(np.abs(np.fft.rfft(half[:, channel])).argmax() * 2, hertz)
            self.assertFalse(half[:, 1 - channel].any())

    def test_the_runtime_library_says_that_it_cannot_compile(self):
        result = subprocess.run([self.build_host("saol-runtime")], capture_output=True, text=True)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "chime.saol.*saol compile")


if __name__ == "__main__":
    unittest.main()
