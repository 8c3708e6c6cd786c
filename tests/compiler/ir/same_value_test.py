"""Code that an optimiser easily gets wrong has its right value at every level and lane count."""

import unittest

import numpy as np
from harness import CommandTest

WAYS = [(), ("-O0", "--lanes", "1"), ("-O0",), ("--lanes", "1"), ("--lanes", "4"), ("--lanes", "16")]
INFINITY = "(1e30 * (1e30 + itime))"
STOPPED = "passes the loop limit"


class ValueTest(CommandTest):
    def assertValue(self, wanted, body, *options, error=None, notes=1, settings="", opcodes=""):
        self.write("p.saol", f"global {{ srate 4000; krate 100; {settings} }}\n{opcodes}\ninstr t(p) {{\n{body}\n}}\n")
        self.write("p.sasl", "".join(f"0 t 0.03 {note}\n" for note in range(notes)) + "0.03 end\n")
        for way in WAYS:
            with self.subTest(way=way, options=options, body=body):
                arguments = "p.saol", "p.sasl", "--checked", *way, *options, "--format", "f32", "-o", "p.raw"
                messages = self.saol("render", *arguments).stderr
                self.assertEqual(set(np.fromfile(self.folder / "p.raw", np.float32)), {np.float32(wanted)})
                self.assertEqual(messages.count("p.saol:"), 1 if error else 0, messages)
                self.assertIn(error or "", messages)


class Bounds(ValueTest):
    def test_an_access_stays_behind_the_test_that_keeps_it_in_range(self):
        names = "ksig a[8]; asig last, i, s; a[7] = itime; last = itime > 5 ? 7 : -1000000000;"
        for guarded in (
            "i = 0; while (i <= last) { s = s / 2 + a[last]; i = i + 1; }",
            "i = 7; while (i + last > 7) { s = s / 2 + a[last]; i = i - 1; }",
            "if (last >= 0) { s = a[last]; }",
            "s = last >= 0 && aphasor(9) >= 0 ? a[last] : 0;",
        ):
            self.assertValue(0.25, f"{names} {guarded} output(0.25 + s);")

    def test_code_that_cannot_be_reached_is_valid(self):
        loop = "i = 0; while (i < 40) { a[i] = a[i] + 1; i = i + 1; }"
        self.assertValue(0.5, f"ksig i, a[40]; if (p == 5) {{ if (p == 0) {{ {loop} }} }} output(0.5 + a[p]);")

    def test_a_large_odd_index_is_not_rounded_to_its_neighbour(self):
        body = "table w(empty, 8388612); ivar x; x = tablewrite(w, 8388609 + p, 0.5); output(tableread(w, 8388609));"
        self.assertValue(0.5, body)


class Arithmetic(ValueTest):
    def test_folding_flushes_denormals(self):
        self.assertValue(0, "ivar a; a = 1e-20; output(a * a * 1e30 * 5e9);")
        self.assertValue(0, "output(1e-40 * 1e30 * 5e9);")
        self.assertValue(0.25, "output(0.25 + (1e-20 / 1e20 > 0) - floor(-1e-39));")
        chosen = "asig x; x = aphasor(100) < 2 ? 1e-20 : 2e-20;"
        self.assertValue(0, f"{chosen} output(x * 1e-20 * 1e30 * 1e9);", notes=4)
        self.assertValue(0, f"{chosen} output(x * 1e-20 * 1e30 * 1e9);")

    def test_the_outputs_of_a_note_are_added_in_their_order(self):
        self.assertValue(0.25, """asig y, x; y = y * 0 + 1e9; x = aphasor(100) < 2;
            output(y); output(-1e9 * x); output(0.25 * x);""")

    def test_a_division_by_zero_gives_zero(self):
        for dividend in (INFINITY, f"-{INFINITY}", f"({INFINITY} * 0)"):
            self.assertValue(0.5, f"ksig z; output(0.5 + {dividend} / z);", error="division by zero")

    def test_a_whole_index_does_not_see_the_next_point(self):
        table = f"table w(empty, 40); ksig i, s; tablewrite(w, 30, 0.5); tablewrite(w, 31, {INFINITY});"
        for settings in ("", "interp 1;"):
            loop = "i = 0; s = 0; while (i < 31) { s = s + tableread(w, i); i = i + 1; }"
            for reading in ("s = tableread(w, 30 + p);", loop):
                self.assertValue(0.5, f"{table} {reading} output(s);", settings=settings)

    def test_interpolation_does_not_overflow(self):
        table = "table w(data, 4, 3e38, -3e38, 0, 0);"
        self.assertValue(0.5, f"{table} output(tableread(w, p) == 3e38 ? 0.5 : 0.25);")
        self.assertValue(0.5, f"{table} output(0.5 + tableread(w, p + 0.5));")
        self.assertValue(0.5, f"{table} output(abs(oscil(w, 130)) <= 3e38 ? 0.5 : 0.25);")
        self.assertValue(0.5, f"{table} output(0.5 + tableread(w, p + 0.5));", settings="interp 1;")
        self.assertValue(0.5, "output(abs(port(itime > 0 ? 3e38 : -3e38, 0.05)) <= 3e38 ? 0.5 : 0.25);")
        self.assertValue(0.5, """oparray fracdelay[1]; asig x; if (itime == 0 && !x) { fracdelay[0](1, 0.01); }
            x = x > 0 ? -3e38 : 3e38; fracdelay[0](3, 0, x); fracdelay[0](5);
            output(abs(fracdelay[0](2, 0.0003)) <= 3e38 ? 0.5 : 0.25);""")

    def test_frames_that_are_done_again_report_only_what_happens(self):
        # The opcode sets k to -1 in the first frame, so n never meets it.
        body = """ksig k; asig n, y; k = 5; n = n + 1; y = 0;
            if (n > 0) { y = 1 / (n - k) + set(k); y = y + exp(y) * sin(y) + cos(y) + log(2 + y); }
            output(y < 100 ? 0.5 : 0);"""
        self.assertValue(0.5, body, opcodes="aopcode set(ksig v) { v = -1; return(0); }")


class LoopBudget(ValueTest):
    def assertNeeds(self, iterations, body, **more):
        """One note's pass makes exactly this many iterations."""
        body = f"asig i, j, s, a[40]; ksig k, t; {body} output(0.5 + 0 * (s + t));"
        self.assertValue(0.5, body, "--max-loop", iterations, **more)
        self.assertValue(0, body, "--max-loop", iterations - 1, error=STOPPED, **more)

    def test_each_frame_has_its_own(self):
        self.assertNeeds(20, "i = 0; while (i < 20) { s = s + 1; i = i + 1; }")
        self.assertNeeds(40, "i = 0; while (i < 40) { a[i] = a[i] + 1; i = i + 1; } s = a[p];")

    def test_unrolled_loops_count(self):
        self.assertNeeds(4, "i = 0; while (i < 4) { i = i + 1; }")
        self.assertNeeds(120, """i = 0; while (i < 30) { j = 3; while (j) { a[i] = j; j = j - 1; } i = i + 1; }
            s = a[p];""")

    def test_the_loops_of_a_pass_share_it(self):
        self.assertNeeds(53, """i = 0; while (i < 20) { s = s / 2 + i; i = i + 1; }
            j = 0; while (j < 30) { j = j + 1; } i = 0; while (i < 3) { i = i + 1; }""")
        self.assertNeeds(40, "k = 0; while (k < 20) { k = k + 1; } while (k > 0) { k = k - 1; }")

    def test_slower_code_is_not_charged_to_the_pass_that_runs_it(self):
        opcode = "aopcode slow() { ksig k; k = 0; while (k < 30) { k = k + 1; } return(k); }"
        control = "k = 0; while (k < 25) { k = k + 1; }"
        self.assertNeeds(30, control + "i = 0; while (i < 25) { i = i + 1; } s = slow();", opcodes=opcode)
        self.assertNeeds(30, control + "i = 0; while (i < 30) { s = lopass(s, 100); i = i + 1; }")

    def test_a_halted_note_reports_no_more(self):
        body = """ksig i, j, s; while (j < 1) { j = j * itime; }
            i = 0; while (i < 4) { s = s + 1 / j; i = i + 1; } output(s);"""
        self.assertValue(0, body, "--max-loop", 100, error=STOPPED)

    def test_each_note_has_its_own(self):
        # The first loop is longest for the last note, and the second for the first.
        loops = "asig i; i = 0; while (i < p) { i = i + 1; } while (i < 8) { i = i + 1; }"
        self.assertValue(8 / 16, f"{loops} output(1 / 16);", "--max-loop", 8, notes=8)
        endless = "asig i; i = 0; while (i < 20 || p == 3) { i = i + 1; } output(1 / 16);"
        self.assertValue(7 / 16, endless, "--max-loop", 1000, notes=8, error=STOPPED)


class Inspection(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("p.saol", "instr t() { asig i; i = 0; while (i < 4) { i = i + 1; } output(i); }")

    def messages(self, *options, status=0):
        return self.saol("compile", "p.saol", "--emit", "ir", *options, status=status).stderr

    def test_the_ir_is_printed_after_one_pass_or_all(self):
        self.assertEqual(self.messages("--print-after", "lower").count("loop"), 1)
        self.assertNotIn("loop", self.messages("--print-after", "unroll"))
        self.assertRegex(self.messages("--print-after", "all"), "(?s); after lower.*; after simplify.*; after vectorise\n")

    def test_an_unknown_pass_is_refused_with_the_choices(self):
        self.assertRegex(self.messages("--print-after", "fold", status=1), "no pass 'fold'.*simplify")

    def test_statistics_count_what_fired(self):
        self.assertIn("statistic: unroll-loop 1\n", self.messages("--print-statistics"))
        self.assertIn("statistic: unroll-loop 0\n", self.messages("--print-statistics", "-O0"))


if __name__ == "__main__":
    unittest.main()
