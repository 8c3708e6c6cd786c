"""`saol profile`. Shares come from samples, so they get wide margins; nothing here depends on the machine's speed."""

import json
import os
import shutil
import signal
import subprocess
import unittest
from html.parser import HTMLParser

import numpy as np
import soundfile

from harness import TIME_LIMIT_S, CommandTest, midi_file
from pieces import TONE, TUNE

GLOBAL = "global { srate 8000; krate 100; }\n"

OPCODES = """\
aopcode light(asig x) {
  asig y, n;
  y = x; n = 0;
  while (n < 40) { y = sin(y + x); n = n + 1; }  // light's loop
  return(y);
}
aopcode heavy(asig x) {
  asig y, n;
  y = x; n = 0;
  while (n < 120) { y = sin(y + x); n = n + 1; }  // heavy's loop
  return(y);
}
"""

WORK = GLOBAL + OPCODES + """\
instr voice(hz) {
  asig x;
  x = light(aphasor(hz));  // light's call
  x = heavy(x);  // heavy's call
  output(x / 100);
}
"""


def line_of(text: str, mark: str) -> int:
    return text[: text.index(mark)].count("\n") + 1


def by(key: str, items: list[dict]) -> dict:
    return {item[key]: item for item in items}


class ProfileTest(CommandTest):
    def piece(self, orchestra: str, score: str) -> list[str]:
        return [self.write("piece.saol", orchestra), self.write("piece.sasl", score)]

    def profile(self, *arguments, samples=0) -> dict:
        """With `samples`, it plays the piece often enough to take that many."""
        runs = 2
        for _ in range(6):
            profile = json.loads(self.saol("profile", *arguments, "--runs", runs, "--json", "-").stdout)
            if profile["samples"] >= samples:
                return profile
            runs = int(1.3 * runs * samples / max(profile["samples"], 5))
        self.fail(f"only {profile['samples']} samples in {profile['runs']} runs")


class SharesTest(ProfileTest):
    def test_three_times_the_work_ranks_first_at_the_right_lines(self):
        files = self.piece(WORK, "0 voice -1 220\n0 voice -1 330\n1 end\n")
        for options in ([], ["--lanes", "1"], ["-O0"]):
            with self.subTest(options):
                profile = self.profile(*files, *options, samples=600)
                heavy, light = (by("opcode", profile["callSites"])[name] for name in ("heavy", "light"))
                self.assertEqual(profile["callSites"][0], heavy)
                self.assertAlmostEqual(heavy["total"], 0.75, delta=0.12)
                self.assertAlmostEqual(light["total"], 0.25, delta=0.12)
                self.assertEqual((heavy["file"], heavy["line"], heavy["column"]),
                                 ("piece.saol", line_of(WORK, "heavy's call"), 7))
                self.assertEqual(light["line"], line_of(WORK, "light's call"))
                self.assertLess(heavy["self"], heavy["total"] - 0.2, "the time of `sin` is not the caller's own")
                self.assertEqual([line["line"] for line in profile["lines"][:2]],
                                 [line_of(WORK, "heavy's loop"), line_of(WORK, "light's loop")])
                self.assertGreaterEqual(by("line", profile["lines"])[heavy["line"]]["total"], heavy["total"])

    def test_a_short_piece_is_repeated_and_reported_in_columns(self):
        text = self.saol("profile", *self.piece(WORK, "0 voice -1 220\n0.25 end\n")).stdout.decode()
        self.assertRegex(text, r"^piece.saol: 0.2 s at 8000 Hz; \d{3,} samples in \d\d+ runs\n")
        self.assertRegex(text, rf"\nOpcode +Total +Self  Called at\nheavy .*% +piece.saol:{line_of(WORK, '= heavy')}:7\n")
        self.assertRegex(text, r"\nLine +Time  Source\npiece.saol:11 .*%  while \(n < 120\)")
        self.assertRegex(text, r"\nStart-up .* ms: reading .*, checking .*, IR .*, LLVM .*, starting ")
        heading, row = text[text.index("Instrument") :].splitlines()[:2]
        self.assertEqual(row[heading.index("a-pass") + len("a-pass") - 1], "%")

    def test_an_included_opcode_keeps_its_file(self):
        self.write("src/lib/work.h", OPCODES)
        main = self.write("src/main.saol", WORK.replace(OPCODES, '#include "lib/work.h"\n'))
        profile = self.profile(f".//{main}", self.write("s.sasl", "0 voice -1 220\n1 end\n"), samples=200)
        texts = by("file", profile["sources"])
        for place, mark in ((profile["lines"][0], "heavy's loop"), (profile["callSites"][0], "heavy's call")):
            self.assertIn(mark, texts[place["file"]]["text"].splitlines()[place["line"] - 1])

    def test_passes_are_told_apart(self):
        loop = "while (n < 20000) { y = sin(y + n); n = n + 1; }"
        orchestra = GLOBAL + f"""
            instr early() {{ ivar y, n; {loop} output(y / 9); }}
            instr steady() {{ ksig y, n; n = 0; {loop} output(y / 9); }}"""
        score = "0 steady -1\n" + "".join(f"{note / 100} early 0.01\n" for note in range(50)) + "0.5 end\n"
        profile = self.profile(*self.piece(orchestra, score), samples=300)
        parts = by("name", profile["parts"])
        self.assertGreater(parts["early"]["passes"]["i"], 0.25)
        self.assertGreater(parts["steady"]["passes"]["k"], 0.25)
        self.assertAlmostEqual(sum(part["share"] for part in profile["parts"]), 1, places=3)
        self.assertEqual(by("name", profile["callTree"]["children"])["early"]["children"][0]["name"], "early.i")

    def test_the_runtime_counts_for_the_call_that_led_there(self):
        orchestra = GLOBAL + """instr spectrum() {
              table re(empty, 1024); table im(empty, 1024); ksig ready;
              ready = fft(aphasor(100), re, im, 1024, 80, 1024);
              output(tableread(re, 1) / 1000);
            }"""
        profile = self.profile(*self.piece(orchestra, "0 spectrum -1\n30 end\n"), samples=300)
        self.assertEqual((profile["callSites"][0]["opcode"], profile["callSites"][0]["line"]), ("fft", 4))
        self.assertGreater(profile["callSites"][0]["total"], 0.4)

    def test_a_helper_of_the_code_counts_for_its_caller(self):
        """Delay lines in note lanes are transposed by a function of their own."""
        orchestra = GLOBAL + "instr echo() { asig x; x = delay(delay(delay(x / 2 + 0.01, 0.1), 0.2), 0.3); output(x); }"
        profile = self.profile(*self.piece(orchestra, "0 echo -1\n" * 32 + "30 end\n"), "--lanes", "8", samples=300)
        self.assertGreater(by("name", profile["parts"])["echo"]["share"], 0.85)

    def test_table_building_has_a_row_and_a_remark(self):
        orchestra = GLOBAL + """instr click(level) {
              table wave(harm, 32768, level, 0.5, 0.3, 0.2, 0.1);
              output(oscil(wave, 440) / 9);
            }"""
        score = "".join(f"{note / 50} click 0.01 1\n" for note in range(50))
        profile = self.profile(*self.piece(orchestra, score), samples=300)
        self.assertEqual(profile["parts"][0]["kind"], "tables")
        self.assertEqual(profile["lines"][0]["line"], 3)
        self.assertEqual(profile["remarks"][0]["line"], 3)
        self.assertIn("table 'wave' is built again for every note", profile["remarks"][0]["text"])
        self.assertGreater(by("name", profile["parts"])["click"]["peakBytes"], 4 * 32768)

    def test_the_scheduler_has_a_row(self):
        profile = self.profile(*self.piece(GLOBAL + "instr rest() { }", "0 rest -1\n1000 end\n"), samples=50)
        self.assertEqual(profile["parts"][0]["kind"], "scheduler")

    def test_bank_voices_have_a_row(self):
        song = self.write("song.mid", midi_file([60, 64, 67]))
        profile = self.profile(song, samples=20)
        self.assertEqual([part["kind"] for part in profile["parts"]], ["voices"])
        self.assertGreater(profile["peakNotes"], 0)

        orchestra = "global { outchannels 2; } instr organ(key) { output(sasbf(key, 100, 19, 0)); }"
        profile = self.profile(*self.piece(orchestra, "0 organ 10 60\n0 organ 10 67\n"), samples=300)
        self.assertGreater(by("kind", profile["parts"])["voices"]["share"], 0.2)

    def test_a_compiled_orchestra_is_profiled_by_instrument(self):
        self.saol("compile", *self.piece(WORK, "0 voice -1 220\n1 end\n"), "-o", "piece.so")
        profile = self.profile("piece.so", samples=200)
        self.assertGreater(by("name", profile["parts"])["voice"]["passes"]["a"], 0.8)
        self.assertEqual(profile["lines"], [])


class LoadTest(ProfileTest):
    def test_the_worst_period_is_found_with_what_sounded(self):
        orchestra = WORK + "instr drone() { output(aphasor(50) / 9); }"
        score = "0 drone -1\n" + "1.5 voice 0.01 220\n" * 60 + "2 end\n"
        profile = json.loads(self.saol("profile", *self.piece(orchestra, score), "--runs", 5, "--json", "-").stdout)
        worst = profile["worstPeriod"]
        self.assertAlmostEqual(worst["seconds"], 1.505, delta=0.006)
        self.assertEqual(worst["sounding"], [{"part": "voice", "notes": 60}, {"part": "drone", "notes": 1}])
        self.assertEqual((profile["runs"], profile["periodFrames"], profile["peakNotes"]), (5, 80, 61))
        loads = by("name", profile["parts"])["voice"]["loads"]
        self.assertAlmostEqual(np.argmax(loads) * profile["columnSeconds"], 1.5, delta=0.11)

    def test_lanes_notes_and_memory_are_by_instrument(self):
        orchestra = GLOBAL + """
            instr echo() { output(delay(aphasor(3), 2) / 9); }
            instr plain(hz) { output(lopass(aphasor(hz), 300) / 9); }
            instr unused() { output(1); }"""
        score = "0 echo 0.2\n0.5 echo 0.2\n0.5 echo 0.2\n" + "0 plain -1 100\n" * 6 + "1 end\n"
        parts = by("name", self.profile(*self.piece(orchestra, score), "--lanes", "4")["parts"])
        self.assertEqual([parts["plain"][key] for key in ("noteLanes", "laneFill", "peakNotes")], [4, 0.75, 6])
        self.assertLess(parts["plain"]["peakBytes"], 4096)
        self.assertEqual(parts["echo"]["peakNotes"], 2)
        self.assertAlmostEqual(parts["echo"]["peakBytes"] / (2 * 2 * 8000 * 4), 1.1, delta=0.15)
        self.assertNotIn("unused", parts)

    def test_every_run_hears_the_input(self):
        """The work is done only while there is input, so a run without would leave no time in any period."""
        soundfile.write(self.folder / "in.wav", np.repeat([0, 0.5, 0], 4000), 8000)
        orchestra = OPCODES + """global { krate 100; send(gate; ; input_bus); }
            instr gate() { if (input[0] > 0.1) { output(heavy(heavy(input[0]))); } }"""
        profile = self.profile(self.write("gate.saol", orchestra), "--input", "in.wav", "--duration", "1.5", samples=50)
        self.assertGreaterEqual(profile["runs"], 2)
        before, during, _ = np.array_split(by("name", profile["parts"])["gate"]["loads"], 3)
        self.assertGreater(np.median(during), 5 * np.median(before))


class RemarksTest(ProfileTest):
    def remarks(self, instrument: str, notes=1) -> list[tuple[int, str]]:
        profile = self.profile(*self.piece(GLOBAL + instrument, "0 probe -1\n" * notes + "0.1 end\n"))
        return [(remark["line"], remark["text"]) for remark in profile["remarks"]]

    def assertRemark(self, remarks, line: int, words: str):
        self.assertTrue(any(at == line and words in text for at, text in remarks), remarks)

    def test_a_costly_call_with_steady_inputs(self):
        instrument = """instr probe() {
              ksig k; asig a;
              k = kline(1, 1, 2);
              a = %s;
              output(pow(a, 1.5) * aphasor(9) / 9);
            }"""
        self.assertRemark(self.remarks(instrument % "k"), 6, "'pow' is called at the audio rate")
        self.assertEqual(self.remarks(instrument % "k + aphasor(1)"), [])

    def test_feedback_that_is_not_vectorised(self):
        remarks = self.remarks("""instr probe() {
              asig smooth;
              smooth = 0.9 * smooth + sin(exp(aphasor(100)));
              output(sin(exp(smooth / 20)) / 9);
            }""")
        self.assertRemark(remarks, 4, "'smooth' feeds back")

    def test_notes_that_cannot_share_vectors(self):
        remarks = self.remarks("instr probe() { asig big[20000]; big[aphasor(1) * 9999] = 1; output(big[7] / 99); }", 20)
        self.assertRemark(remarks, 2, "do not share vectors: its notes have too much state")


class OutputTest(ProfileTest):
    def test_the_orchestra_speaks_once_and_not_into_the_report(self):
        orchestra = GLOBAL + 'instr probe() { ivar a[2]; printf("hello\\n"); a[dur + 9] = 1; }'
        result = self.saol("profile", *self.piece(orchestra, "0 probe 0.1\n"), "--runs", 3, "--json", "-")
        self.assertEqual(json.loads(result.stdout)["runs"], 3)
        self.assertEqual((result.stderr.count("hello"), result.stderr.count("outside 0 to 1")), (1, 1))

    def test_a_failure_leaves_the_old_report(self):
        self.write("old.json", "old")
        faulty = GLOBAL + "instr probe() { ivar a[2]; a[dur + 9] = 1; }"
        for orchestra in ("instr probe( {", faulty):
            self.saol("profile", *self.piece(orchestra, "0 probe 0.1\n"), "--strict", "--json", "old.json", status=1)
            self.assertEqual((self.folder / "old.json").read_text(), "old")

    def test_bad_outputs_are_refused(self):
        files = self.piece(TONE, TUNE)
        self.assertIn("overwrite", self.saol("profile", *files, "--html", files[0], status=1).stderr)
        self.assertIn("none/a.json", self.saol("profile", *files, "--json", "none/a.json", status=1).stderr)
        self.assertIn("same file", self.saol("profile", *files, "--json", "a", "--html", "./a", status=2).stderr)
        self.saol("profile", *files, "--counts", "--html", "a", status=2)

    def test_an_empty_performance_has_a_report(self):
        for mode in (["--html", "page.html", "--runs", "1"], ["--counts"]):
            result = self.saol("profile", *self.piece(TONE, TUNE), "--duration", "0", "--json", "empty.json", *mode)
            self.assertNotRegex(result.stdout.decode(), "nan|inf")
            self.assertNotIn("null", (self.folder / "empty.json").read_text())

    def test_an_interrupt_reports_what_was_played(self):
        orchestra = GLOBAL + 'instr probe() { ksig n; n = n + 1; if (n == 500) { printf("playing\\n"); } }'
        process = self.start("profile", *self.piece(orchestra, "0 probe -1\n"), "--duration", "1e9", "--json", "-",
                             stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.assertEqual(process.stderr.readline(), b"playing\n")
        process.send_signal(signal.SIGINT)
        profile = json.loads(process.communicate(timeout=TIME_LIMIT_S)[0])
        self.assertEqual((process.returncode, profile["runs"]), (130, 1))
        self.assertGreaterEqual(profile["seconds"], 5)

    def test_source_text_is_no_command_to_the_terminal(self):
        orchestra = WORK.replace("// heavy's loop", "// \x1b[2J \x9b2J")
        text = self.saol("profile", *self.piece(orchestra, "0 voice -1 220\n5 end\n"), "--runs", 2).stdout.decode()
        self.assertIn("//  [2J  2J", text)


class Page(HTMLParser):
    """What the browser has made of the page."""

    def __init__(self, text: str):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def count(self, tag: str, kind: str | None = None) -> int:
        return sum(name == tag and kind in (None, attributes.get("class")) for name, attributes in self.elements)


class PageTest(ProfileTest):
    def open(self, name: str) -> tuple[Page, list[str]]:
        """The page after its script has run, and the messages on the console."""
        browser = shutil.which("chromium") or shutil.which("chromium-browser")
        self.assertTrue(browser, "this test needs Chromium")
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={self.scratch / 'browser'}",
                 "--enable-logging=stderr", "--dump-dom", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        result = subprocess.run([browser, *flags, (self.folder / name).as_uri()], capture_output=True, text=True,
                                timeout=2 * TIME_LIMIT_S, check=True)
        return Page(result.stdout), [line for line in result.stderr.splitlines() if ":CONSOLE" in line]

    def test_the_page_draws_and_markup_stays_text(self):
        comment = """// </script><script>throw 1</script> <!--<script> <img src=x> &amp; "{{profile}}" \u2028 é"""
        # Beside the hottest line, as the page folds those that no sample is near.
        source = WORK.replace("heavy's loop\n", f"heavy's loop\n{comment}\n")
        name = self.write("<b>&'\".saol", source + "\n" * 1000)
        self.saol("profile", name, self.write("s.sasl", "0 voice -1 220\n5 end\n"), "--runs", 2, "--html", "page.html")
        # The last message shows that the console is heard.
        self.write("page.html", (self.folder / "page.html").read_text() + "<script>console.error('end')</script>")
        page, console = self.open("page.html")
        self.assertEqual(len(console), 1, console)
        self.assertIn('"end"', console[0])

        self.assertIn(comment, page.texts)
        self.assertIn(name, page.texts)
        self.assertEqual([page.count(tag) for tag in ("script", "img", "b")], [3, 0, 0])
        addresses = [each[key] for _, each in page.elements for key in ("src", "href") if key in each]
        self.assertEqual([address for address in addresses if not address.startswith(("#", "data:"))], [])

        self.assertGreater(page.count("polygon", "band"), 0)
        self.assertGreater(page.count("span", "heat"), 3)
        self.assertRegex("\n".join(page.texts), r"\nheavy \d+\.\d%\n")
        self.assertRegex("\n".join(page.texts), r"\nShow \d+ lines\n")

    def test_a_page_without_source_or_samples_draws(self):
        self.saol("profile", self.write("song.mid", midi_file([60])), "--duration", "0", "--runs", 1, "--html", "page.html")
        page, console = self.open("page.html")
        self.assertEqual(console, [])
        self.assertIn("0 notes", page.texts)


if __name__ == "__main__":
    unittest.main()
