"""The values of corners of the language that no conformance case has, and the example of its manual."""

import re
import unittest
from pathlib import Path

import numpy as np
from harness import ROOT, CommandTest

GLOBAL = "global { srate 4000; krate 1000; }"  # Four frames to a period.

# An orchestra, and the first frames of a note `v 3`, in 64ths.
CASES = {
    "control code in an oparray that an asig indexes": (
        """aopcode periods() { ksig k; k = k + 1; return(k); }
        instr v(p) { asig n; oparray periods[19]; output(periods[n]() / 64); n = !n; }""",
        [1, 1, 1, 1, 2, 2, 2, 2, 3],
    ),
    "a control call that an asig may skip": (
        """kopcode periods() { ksig k; k = k + 1; return(k); }
        instr v(p) { asig n; n = n + 1; output((n > 6 ? periods() : 9) / 64); }""",
        [9, 9, 9, 9, 9, 9, 1, 1, 2],
    ),
    "all notes import before the first exports from its a-pass": (
        """global { ksig g; } kopcode set() { exports ksig g; g = 5; }
        instr v(p) { instr w(0, 1); instr w(0, 1); } instr w() { imports ksig g; output((g + set()) / 64); }""",
        [0, 0, 0, 0, 10],
    ),
    "so do later instruments": (
        """global { ksig g; } kopcode set() { exports ksig g; g = 5; }
        instr v(p) { instr w(0, 1); output(set()); } instr w() { imports ksig g; output(g / 64); }""",
        [0, 0, 0, 0, 5],
    ),
    "a polymorphic call that is slower than its guard": (
        "instr v(p) { asig n; n = n + 1; if (n > 1) { output(delay(n, abs(-p) / s_rate) / 64); } }",
        [0, 0, 0, 0, 2, 3, 4],
    ),
    "a route of the last effect to output_bus": (
        """global { send(last; ; output_bus); route(output_bus, last); }
        instr last() { output(input * 2); } instr v(p) { output(p / 64); }""",
        [6, 6],
    ),
    "an operand keeps the value that it had before a later call": (
        """aopcode bump(asig x[2]) { x = x + 10; return(1, 2); }
        instr v(p) { asig a[2], b[2]; a = p; b = a + bump(a); output((b[1] + a[0]) / 64); }""",
        [18, 18],
    ),
    "so does an argument": (
        """aopcode bump(asig x[2]) { x = x + 10; return(1); }
        aopcode first(asig x[2], asig y) { return(x[0] + y); }
        instr v(p) { asig a[2]; a = p; output(first(a, bump(a)) / 64); }""",
        [4, 4],
    ),
    "one variable as two arguments": (
        """aopcode add(asig x, asig y) { x = x + 1; return(x + y); }
        instr v(p) { asig a; output(add(a, a) / 64); }""",
        [1, 3, 5],
    ),
    "a return from a loop in a loop": (
        """aopcode search(ivar p) {
          asig m, n;
          m = 0;
          while (m < 9) { n = 0; while (n < 2) { if (m + n == p) { return(m * 10 + n); } n = n + 1; } m = m + 1; }
        }
        instr v(p) { output((search(p) + search(99)) / 64); }""",
        [21, 21],
    ),
    "an index is rounded": (
        "instr v(p) { ivar x[3]; asig n; x[1] = 1; x[2] = 2; output(x[n - 0.5] / 64); n = min(n + 0.5, 2.9); }",
        [0, 0, 1, 1, 2, 2, 2],
    ),
    "run-time errors give 0": (
        """instr v(p) {
          ivar x[2]; asig n; oparray delay1[2];
          x = 1; output((x[n] + 2 / (n - 1) + delay1[n](5) + 10) / 64); n = n + 1;
        }""",
        [9, 11, 12, 11],
    ),
    "a tablemap falls back on its first table": (
        """instr v(p) {
          table a(data, 1, 1); table b(data, 1, 2); tablemap m(a, b); asig n;
          output(tableread(m[n], 0) / 64); n = n + 1;
        }""",
        [1, 2, 1],
    ),
    "a table that is declared before its source": (
        """instr v(p) {
          table both(concat, -1, one, one); table one(data, 2, p, 1); asig n;
          output(tableread(both, n) / 64); n = min(n + 1, 3);
        }""",
        [3, 1, 3, 1],
    ),
}


class LanguageTest(CommandTest):
    def test_values(self):
        score = self.write("a.sasl", "0 v 1 3\n0.01 end\n")
        for name, (orchestra, wanted) in CASES.items():
            for options in [], ["-O0", "--lanes", "1"]:
                with self.subTest(name, options=options):
                    sound = self.render(self.write("a.saol", GLOBAL + orchestra), score, *options)
                    self.assertEqual(list(sound.samples[: len(wanted), 0] * 64), wanted)

    def test_an_error_in_a_header_points_there(self):
        self.write("lib/inner.hs", "\ninstr v() { output(wrong); }\n")
        self.write("lib/outer.hs", '#pragma once\n#include "inner.hs"\n')
        self.write("a.saol", "#include <outer.hs>\n#include <outer.hs>\n")
        errors = re.findall(r".*error.*", self.saol("check", "a.saol", "-I", "lib", status=1).stderr)
        self.assertEqual(errors, ["lib/inner.hs:2:20: error: 'wrong' is not declared [5.8.6.7.3]"])

    def test_the_pieces_of_the_sfront_package(self):
        orchestras = list(Path("/usr/share/doc/sfront").rglob("*.saol"))
        if not orchestras:
            self.skipTest("sfront's examples are not installed")
        for orchestra in orchestras:
            with self.subTest(orchestra.name):
                self.assertEqual(self.saol("check", orchestra).stderr, "")

    def test_the_libraries_of_the_sfront_package(self):
        for name in "abar", "marimba", "string":
            with self.subTest(name):
                orchestra = self.write("a.saol", f"#include <Slib/trig.hs>\n#include <reson/{name}.hs>\n")
                score = self.write("a.sasl", f"0 {name}_kbd 0.1 60 100\n0.2 end\n")
                self.assertGreater(np.abs(self.render(orchestra, score, "--strict").samples).max(), 1e-3)

    def test_the_example_of_the_manual(self):
        example = (ROOT / "docs/language.md").read_text().split("```")[1]
        self.assertEqual(self.saol("check", "--pedantic", self.write("a.saol", example)).stderr, "")
        sound = self.render("a.saol", self.write("a.sasl", "0 pluck_tone 0.2 69\n0.2 end\n"), "--strict")
        self.assertEqual(np.abs(np.fft.rfft(sound.samples[:, 0], sound.rate // 10)).argmax() * 10, 440)


if __name__ == "__main__":
    unittest.main()
