"""`saol profile --counts` against counts that are worked out from the source."""

import json
import unittest

from harness import CommandTest, midi_file

SAMPLES, PERIODS = 8000, 100  # In a second.
COUNTERS = ["opcode calls", "float operations", "multiplications", "tests", "math methods", "noise generators",
            "interpolations", "multiply-accumulates", "filters", "effects"]


def counts(calls=0, floats=0, products=0, tests=0, methods=0, noise=0, reads=0, sums=0, filters=0, effects=0):
    return dict(zip(COUNTERS, [calls, floats, products, tests, methods, noise, reads, sums, filters, effects]))


def times(factor: float, each: dict) -> dict:
    return {name: factor * count for name, count in each.items()}


class CountsTest(CommandTest):
    def report(self, orchestra: str, *options, score="0 probe -1\n1 end\n", settings="") -> dict:
        self.write("piece.saol", f"global {{ srate {SAMPLES}; krate {PERIODS}; {settings} }}\n{orchestra}")
        self.write("piece.sasl", score)
        return json.loads(self.saol("profile", "piece.saol", "piece.sasl", "--counts", "--json", "-", *options).stdout)

    def assertCounts(self, report: dict, wanted: dict, figure="total"):
        self.assertEqual({name: each[figure] for name, each in report["counts"].items()}, wanted)

    def test_each_statement_counts_at_its_own_rate(self):
        report = self.report("""instr probe() {
              ivar i; ksig k; asig a;
              i = dur * 2;
              k = k / 2 + i;
              a = sin(a) * k - 0.25;
              output(-a);
            }""")
        self.assertCounts(report, counts(calls=SAMPLES, floats=PERIODS + 2 * SAMPLES, products=1 + SAMPLES,
                                         methods=PERIODS + SAMPLES))

    def test_the_program_counts_as_written(self):
        """A constant, a value that is never used, one that is computed twice and one that never changes."""
        orchestra = """instr probe() {
              ksig k; asig unused;
              unused = 2 * 3 + k * k;
              output(k * k);
            }"""
        for options in ([], ["-O0"], ["--lanes", "16"]):
            with self.subTest(options):
                self.assertCounts(self.report(orchestra, *options), counts(floats=SAMPLES, products=3 * SAMPLES))

    def test_only_the_branches_and_turns_that_are_taken_count(self):
        report = self.report("""instr probe() {
              ksig period, i, x;
              period = period + 1;
              if (period <= 30) { x = x * 2; } else { x = x / 2; }
              x = period > 90 ? x * 3 : x;
              i = 0;
              while (i < 4) { i = i + 1; }
            }""")
        self.assertCounts(report, counts(floats=PERIODS * (3 + 5 + 4), products=30 + 10, tests=PERIODS * (2 + 5),
                                         methods=70))

    def test_an_array_counts_each_element_and_each_index(self):
        report = self.report("instr probe() { ksig a[3], b[3]; a = a * b + 1; b[2] = a[0]; }")
        self.assertCounts(report, times(PERIODS, counts(floats=3 + 2, products=3)))

    def test_an_opcode_of_the_orchestra_counts_by_its_body(self):
        report = self.report("""
            aopcode square(asig x) { return(x * x); }
            instr probe() { asig a; output(square(square(a))); }""")
        self.assertCounts(report, counts(products=2 * SAMPLES))

    def test_core_opcodes_have_fixed_costs(self):
        for call, wanted in {
            "aline(0, 1, 1)": counts(calls=1, floats=5, products=1, tests=2),
            "biquad(a, 1, 0, 0, 0, 0)": counts(calls=1, floats=1, tests=1, sums=5),
            "fir(a, 0.1, 0.2, 0.3)": counts(calls=1, sums=3),
            "lopass(a, 100)": counts(calls=1, filters=1),
            "arand(1)": counts(calls=1, floats=1, products=1, noise=1),
        }.items():
            with self.subTest(call):
                self.assertCounts(self.report(f"instr probe() {{ asig a; output({call}); }}"), times(SAMPLES, wanted))

    def test_linear_interpolation_counts_as_arithmetic(self):
        orchestra = "instr probe() { table wave(harm, 64, 1); output(oscil(wave, 440)); }"
        self.assertCounts(self.report(orchestra, settings="interp 1;"),
                          times(SAMPLES, counts(calls=1, floats=7, products=1, tests=3, methods=2, reads=1)))
        self.assertCounts(self.report(orchestra, settings="interp 0;"),
                          times(SAMPLES, counts(calls=1, floats=10, products=2, tests=3, methods=3)))

    def test_the_peak_is_the_busiest_second(self):
        score = "0 probe -1\n3 probe -1\n3 probe -1\n3.5 probe -1\n3.5 probe -1\n4 end\n"
        report = self.report("instr probe() { asig a; output(a * 2); }", score=score)
        self.assertEqual(report["seconds"], 4)
        self.assertCounts(report, counts(products=4 * SAMPLES), "peak")
        self.assertCounts(report, counts(products=7 * SAMPLES / 4), "mean")

    def test_memory_holds_the_tables(self):
        def memory(points):
            return self.report("instr probe() { imports table t; output(oscil(t, 1)); }",
                               settings=f"table t(harm, {points}, 1);")["memory"]["peak"]

        self.assertAlmostEqual((memory(200_000) - memory(100)) / (4 * 200_000), 1, delta=0.15)

    def test_the_terminal_has_a_row_for_each_counter(self):
        self.report("instr probe() { asig a; output(a * 2); }")
        text = self.saol("profile", "piece.saol", "piece.sasl", "--counts").stdout.decode()
        self.assertRegex(text, r"\nmultiplications +8,000 +8,000\n")
        for name in COUNTERS:
            self.assertIn(f"\n{name} ", text)

    def test_there_must_be_source_to_count(self):
        result = self.saol("profile", self.write("song.mid", midi_file([60])), "--counts", status=1)
        self.assertIn("song.mid: error: --counts needs the source", result.stderr)


if __name__ == "__main__":
    unittest.main()
