"""Files as people save them give the sound of clean ones, and what is ambiguous is named."""

import unittest

import numpy as np
import soundfile
from harness import CommandTest, midi_file
from pieces import TONE, TUNE


def with_comment(text: str, comment: str) -> str:
    return f"// {comment}\n{text}// {comment}\n"


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16, little-endian": lambda text: ("\ufeff" + text).encode("utf-16-le"),
    "UTF-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Latin-1": lambda text: with_comment(text, "très légère, £5").encode("latin-1"),
    # The second byte of the last character is a backslash.
    "Shift-JIS": lambda text: with_comment(text, "音の表").encode("shift_jis"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "no-break spaces in Latin-1": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
    "Ctrl-Z": lambda text: text + "\x1a",
    "no final newline": lambda text: text.rstrip(),
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "comments after lines": lambda text: text.replace("\n", " // why\n"),
}


class FilesTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.clean = self.render(self.write("tone.saol", TONE), self.write("tune.sasl", TUNE))

    def test_forms_of_text(self):
        for name, form in FORMS.items():
            for endings in ((".saol", ".sasl"), (".txt", ".txt")):
                with self.subTest(name, endings=endings):
                    files = self.write("a" + endings[0], form(TONE)), self.write("b" + endings[1], form(TUNE))
                    self.assertSameSound(self.render(*files), self.clean)

    def test_forms_of_numbers(self):
        score = "0 tone .25 +440 .5\n25e-2 tone 0.25 1E3 +.25\n.5 end\n"
        self.assertSameSound(self.render("tone.saol", self.write("b.sasl", score)), self.clean)

    def test_names_and_order(self):
        for orchestra, score in [
            ("A.SAOL", "A.SASL"),
            ("a.orc", "a.sco"),
            ("orchestra", "score"),
            ("ma musique/pièce n° 1.saol", "楽譜, 'a'.sasl"),
            ("[a,b].saol", "[c].sasl"),
        ]:
            with self.subTest(orchestra):
                self.assertSameSound(self.render(self.write(score, TUNE), self.write(orchestra, TONE)), self.clean)

    def test_score_that_starts_with_a_label_or_a_directive(self):
        for score in ("first: " + TUNE, "#define HZ 440\n" + TUNE.replace("440", "HZ"), "* " + TUNE):
            with self.subTest(score):
                self.assertSameSound(self.render("tone.saol", self.write("b.txt", score)), self.clean)

    def test_any_locale(self):
        for locale in ("C", "de_DE.UTF-8", "no_SUCH.locale"):
            self.assertSameSound(self.render("tone.saol", "tune.sasl", env={"LC_ALL": locale}), self.clean)

    def test_standard_input(self):
        self.assertSameSound(self.render("-", "tune.sasl", input=TONE.encode()), self.clean)
        self.assertSameSound(self.render("tone.saol", "-", input=TUNE.encode()), self.clean)

    def test_binary_files_are_known_by_content(self):
        song = midi_file([60])
        self.assertSameSound(self.render(self.write("song.saol", song)), self.render(self.write("song.mid", song)))

    def test_columns_count_characters(self):
        line = "instr a() { /* é音 */\xa0output(missing); }"
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            messages = self.saol("check", self.write("a.saol", f"\r\n{line}".encode(encoding)), status=1).stderr
            self.assertIn(f"a.saol:2:{line.index('missing') + 1}: error: ", messages)

    def test_what_is_ambiguous_is_named(self):
        soundfile.write(self.folder / "sound.wav", np.zeros(8), 8000)
        for files, place, words in [
            (["tone.saol", self.write("comma.sasl", "0 tone 0,25 440 1\n")], "comma.sasl:1:", "comma"),
            (["tone.saol", self.write("minus.sasl", "0 tone 1 440 \u22121\n")], "minus.sasl:1:14", "minus"),
            ([self.write("minus.saol", "instr a() { output(\u22121); }")], "minus.saol:1:20", "minus"),
            ([self.write("quote.saol", "global { table t(sample, -1, “a.wav”); }")], "quote.saol:1:30", "quot"),
            ([self.write("a.orc", "sr = 44100\ninstr 1\n out oscil(1, 440)\nendin\n")], "a.orc", "Csound"),
            ([self.write("b.orc", "; lead\ninstr Lead\nendin\n")], "b.orc", "Csound"),
            ([self.write("a.csd", "<CsoundSynthesizer>\n")], "a.csd", "Csound"),
            (["tone.saol", self.write("a.sco", "f1 0 4096 10 1\ni1 0 1\ne\n")], "a.sco", "Csound"),
            ([self.write("empty.saol", "")], "empty.saol", "empty"),
            (["tune.sasl"], "tune.sasl", "no orchestra"),
            (["sound.wav"], "sound.wav", "sound file"),
            ([self.write("noise.bin", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(32)))], "noise.bin", "no other kind"),
            (["absent.saol"], "absent.saol", "No such file"),
            (["."], ".", "Is a directory"),
        ]:
            with self.subTest(place):
                first = self.saol("render", *files, "--discard", status=1).stderr.partition("\n")[0]
                self.assertTrue(first.startswith(place), first)
                self.assertIn(words, first.partition("error: ")[2])

    def test_one_run_reports_the_errors_of_orchestra_and_score(self):
        files = self.write("a.saol", "instr a() { output(b); }"), self.write("a.sasl", "0 tempo\n")
        messages = self.saol("check", *files, status=1).stderr
        self.assertRegex(messages, r"a\.saol:1:\d+: error")
        self.assertRegex(messages, r"a\.sasl:1:\d+: error")


if __name__ == "__main__":
    unittest.main()
