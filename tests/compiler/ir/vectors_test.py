"""Each way to vectorise is chosen for the code that it is meant for, and changes no sample."""

import unittest

from harness import CommandTest

GLOBAL = """global { srate 8000; krate 100; table wave(harm, 256, 1, 0.5, 0.25); }\n"""
ONE_NOTE = "0 probe 0.5 50\n0.6 end\n"
PLAIN = ("-O0", "--lanes", "1")
# A processor that is named gets the same code on every machine, and --emit does not run it.
WIDEST = ("--cpu", "x86-64-v4")
IN_LANES = "} vector {"


class VectorTest(CommandTest):
    def plan(self, body: str, score: str = ONE_NOTE, *options: str, tolerance=0.0) -> str:
        """The IR of an instrument, once it has been found to sound as it does without vectors."""
        files = self.write("p.saol", f"{GLOBAL}instr probe(p) {{ {body} }}"), self.write("p.sasl", score)
        self.assertSameSound(self.render(*files, "--checked", *options), self.render(*files, *PLAIN), tolerance)
        return self.saol("compile", *files, *options, *WIDEST, "--emit", "ir").stdout.decode()


class AlongTime(VectorTest):
    def assertOnlyVectors(self, ir: str):
        self.assertIn("stage vector", ir)
        self.assertNotIn("stage serial", ir)
        self.assertNotIn("stage speculative", ir)

    def test_envelope_segments_start_runs(self):
        ir = self.plan("imports table wave; output(oscil(wave, p) * aline(0, 0.0013, 1, 0.0001, 0.2, 0.3, 0));")
        self.assertOnlyVectors(ir)
        self.assertIn("run-start", ir)

    def test_feedback_through_a_delay_line_needs_no_serial_stage(self):
        self.assertOnlyVectors(self.plan("""asig back, x;
            x = delay(back + aline(0.5, 0.001, 0), 0.00465); back = 0.49 * (x + delay1(x)); output(x);"""))

    def test_a_line_shorter_than_a_vector_shortens_the_runs(self):
        self.assertOnlyVectors(self.plan("output(comb(aphasor(p) / 8, 0.03 / p, 0.7));"))

    def test_a_line_known_to_be_short_is_kept_out_of_the_runs(self):
        self.assertNotIn("run-start", self.plan("imports table wave; output(comb(oscil(wave, p), 0.0005, 0.2));"))

    def test_a_value_carried_to_the_next_frame_is_shifted(self):
        ir = self.plan("asig x, last, older; x = aphasor(p); output(x - older); older = last; last = x;")
        self.assertOnlyVectors(ir)
        self.assertEqual(ir.count("exchange."), 2)

    def test_a_recurrence_stays_serial(self):
        ir = self.plan("imports table wave; asig y; y = y + 0.1 * (sin(oscil(wave, p)) - y); output(y);")
        self.assertIn("stage serial", ir)
        self.assertNotIn("exchange", ir)

    def test_a_branch_that_changes_only_between_periods_is_split_into_stages(self):
        ir = self.plan("""imports table wave; asig x; x = aphasor(p);
            if (frac(itime * 17) < 0.5) { x = comb(x * aline(0, 0.011, 0.2, 0.2, 0), 0.003, 0.5); }
            else { x = lopass(oscil(wave, 300), 500); if (itime > 0.2) { x = delay1(x) / 2; } }
            output(x / 2);""")
        serial = ir.split("stage serial")[1].split("stage vector")[0]
        self.assertIn("$lopass", serial)
        self.assertNotIn("ring_read", serial)
        self.assertNotIn("table_lookup", serial)

    def test_nearby_points_are_read_forwards_backwards_and_round_a_loop(self):
        for speed in ("0.7", "1.99", "2.2", "-0.5"):
            with self.subTest(speed):
                self.plan(f"imports table wave; output(tableread(wave, 128 + {speed} * 50 * aphasor(160)) / 2);")
        self.plan("table s(harm, 300, 1, 1); ftsetsr(s, 8000); output(loscil(s, 130, 100, 20, 277) / 2);")


class AlongIterations(VectorTest):
    def loop(self, statements: str, declarations="", bound="40") -> str:
        return self.plan(f"""table t(lineseg, 64, 0, 0.1, 64, 0.9); table u(empty, 64); ksig i, x, a[64];
            {declarations} i = 0; while (i < {bound}) {{ {statements} i = i + 1; }}
            output((tableread(t, 37) + tableread(u, 63.5) + tableread(u, 39) + a[38] + x + i) / 1000);""")

    def test_independent_iterations_run_in_lanes_without_index_checks(self):
        ir = self.loop("x = tableread(t, i) * itime; a[i] = a[i] + x; tablewrite(u, i, x);")
        self.assertIn(IN_LANES, ir)
        self.assertNotRegex(ir, r"(in_range.bool|index.int) %\d+, 64")

    def test_a_sum_keeps_its_order(self):
        self.assertIn(IN_LANES, self.loop("x = x + tableread(t, i) / (3 + i);", bound="p + 0.5"))

    def test_the_last_iteration_that_sets_a_variable_wins(self):
        self.assertIn(IN_LANES, self.loop("if (tableread(t, i) < itime) { x = i; }"))

    def test_a_table_changed_in_place(self):
        for index in ("i", "i + 1"):
            with self.subTest(index):
                self.assertIn(IN_LANES, self.loop(f"tablewrite(t, i, 0.01 + 0.9 * tableread(t, {index}));"))

    def test_a_distance_that_only_the_note_knows_is_tested_at_run_time(self):
        for distance in ("p - 49", "p - 50", "p - 34", "p / 100"):
            with self.subTest(distance):
                self.assertIn(IN_LANES, self.loop("a[i + d] = a[i] / 2 + i;", f"ivar d; d = {distance};"))

    def test_iterations_that_depend_on_each_other_stay_single(self):
        for statements in ("a[i + 1] = a[i] / 2 + 1;", "x = x / 2 + i;", "tablewrite(u, 39, i);",
                           "tablewrite(t, i, tableread(t, 39 - i));"):
            with self.subTest(statements):
                self.assertNotIn(IN_LANES, self.loop(statements))


class AcrossNotes(VectorTest):
    def test_delay_lines_of_every_length_go_through_tiles(self):
        lengths = (0, 1, 3, 7, 8, 9, 15, 16, 17, 31, 33, 80, 81, 200, 1000, 2, 64, 5)
        score = "".join(f"{n * 0.02} probe 0.4 {length + 0.5}\n" for n, length in enumerate(lengths)) + "1 end\n"
        body = "asig x; x = delay(aphasor(70 + p) + x / 2, p / s_rate); output((x + rms(x)) / 100);"
        for lanes in ("4", "8", "16"):
            with self.subTest(lanes):
                self.plan(body, score, "--lanes", lanes, tolerance=2e-7)
                llvm = self.saol("compile", "p.saol", "p.sasl", "--lanes", lanes, "--emit", "llvm").stdout.decode()
                self.assertIn(f"call void @transpose.{lanes}", llvm)

    def test_the_score_decides_the_lanes(self):
        body = "output(biquad(aphasor(p), 0.01, 0, 0, -0.5, 0.2));"
        self.assertNotIn("note-lanes", self.plan(body))
        chord = "".join(f"0 probe 0.1 {50 + n}\n" for n in range(30)) + "0.2 end\n"
        self.assertIn("note-lanes 16", self.plan(body, chord, tolerance=2e-7))


class RateSplitting(CommandTest):
    def test_an_aopcode_imports_ahead_of_later_instruments_at_every_level(self):
        files = self.write("p.saol", """global { srate 4000; krate 1000; ksig g; sequence(reader, writer); }
            aopcode get() { imports ksig g; return(g); }
            instr reader() { output(get() / 64); }
            instr writer() { imports exports ksig g; g = g + 1; }"""), self.write("p.sasl", "0 reader 1\n0 writer 1\n")
        for options in ((), PLAIN):
            sound = self.render(*files, "--duration", "0.003", *options)
            self.assertEqual(list(sound.samples[::4, 0] * 64), [0, 1, 2])


if __name__ == "__main__":
    unittest.main()
