"""`saol compile`: listings and shared objects. And the compile cache."""

import platform
import shutil
import subprocess
import unittest

import numpy as np
import soundfile
from harness import CommandTest, midi_file
from pieces import TONE, TUNE

SAMPLER = """
global { srate 8000; krate 100; table first(sample, -1, "sounds/ramp.wav"); }
instr a() { imports table first; imports table second; output(doscil(first) + doscil(second)); }
"""


class CompileTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.piece = self.write("tone.saol", TONE), self.write("tune.sasl", TUNE)
        self.wanted = self.render(*self.piece, "--no-cache")

    def test_listings(self):
        for stage, words in (("ast", "oscil"), ("ir", "tone"), ("llvm", "define "), ("asm", "tone.a:")):
            with self.subTest(stage):
                listing = self.saol("compile", "tone.saol", "--emit", stage).stdout
                self.assertIn(words, listing.decode())
                self.saol("compile", "tone.saol", "--emit", stage, "-o", "listing.txt")
                self.assertEqual((self.folder / "listing.txt").read_bytes(), listing)

    def test_an_orchestra_plays_any_score(self):
        for options in ([], ["--cpu", "native"]):
            self.saol("compile", "tone.saol", "-o", "tone.so", *options)
            self.assertSameSound(self.render("tune.sasl", "tone.so"), self.wanted)
        self.assertIn(b"tone(hz, level)", self.saol("info", "tone.so").stdout)
        self.assertIn("tome", self.saol("check", "tone.so", self.write("a.sasl", "0 tome 1\n"), status=1).stderr)
        self.assertIn("compiled orchestra", self.saol("check", "tone.so", "tone.saol", status=1).stderr)

    def test_samples_and_a_score_with_macros_go_inside(self):
        self.write("piece/a.saol", SAMPLER)
        self.write("piece/score/a.sasl", '#include "times.h"\n0 table second sample -1 "sounds/ramp.wav"\nSTART a -1\nEND end\n')
        self.write("piece/score/times.h", "#define START 0.1\n#define END 0.5\n")
        for folder, top in (("piece/sounds", 0.5), ("piece/score/sounds", -0.125)):
            (self.folder / folder).mkdir()
            soundfile.write(self.folder / folder / "ramp.wav", np.linspace(0, top, 999), 8000)
        wanted = self.render("piece/a.saol", "piece/score/a.sasl")
        self.assertAlmostEqual(wanted.samples.max(), 0.375, delta=1e-3)
        self.saol("compile", "piece/a.saol", "piece/score/a.sasl", "-o", "piece.so")
        shutil.rmtree(self.folder / "piece")
        self.assertSameSound(self.render("piece.so"), wanted)

    def test_a_midi_file_and_a_bank_go_inside(self):
        shutil.copy("/usr/share/sounds/sf2/TimGM6mb.sf2", self.folder / "bank.sf2")
        orchestra = "global { outchannels 2; } instr a(key, force) preset 0 { output(sasbf(key, force, 0, 0)); }"
        files = self.write("a.saol", orchestra), self.write("a.mid", midi_file([60, 67])), "--bank", "bank.sf2"
        wanted = self.render(*files)
        self.saol("compile", *files, "-o", "piece.so")
        for name in ("a.saol", "a.mid", "bank.sf2"):
            (self.folder / name).unlink()
        self.assertSameSound(self.render("piece.so"), wanted, 1e-6)
        self.assertIn(b"Piano 1", self.saol("info", "piece.so").stdout)

    def test_native_code_needs_its_name_and_a_file(self):
        self.saol("compile", *self.piece, "-o", "piece.so")
        code = (self.folder / "piece.so").read_bytes()
        self.assertIn("ends in .so", self.saol("check", self.write("piece.saol", code), status=1).stderr)
        self.assertIn("ends in .so", self.saol("check", "-", input=code, status=1).stderr)

    def test_what_cannot_run_is_refused_with_the_reason(self):
        self.saol("compile", *self.piece, "-o", "piece.so")
        code = (self.folder / "piece.so").read_bytes()
        version = code.index(b"SAOB") + 4
        for name, content, words in [
            ("short.so", code[: len(code) // 2], "cut short"),
            ("newer.so", code[:version] + b"\x63" + code[version + 1 :], "newer saol"),
            ("foreign.so", code[:18] + b"\x08\0" + code[20:], "another processor architecture"),
        ]:
            self.assertIn(words, self.saol("render", self.write(name, content), "--discard", status=1).stderr)

    @unittest.skipUnless(platform.machine() == "x86_64", "names x86 processors")
    def test_a_missing_processor_feature_is_named(self):
        self.saol("compile", *self.piece, "--cpu", "x86-64-v3", "-o", "piece.so")
        code = (self.folder / "piece.so").read_bytes().replace(b" avx2", b" avx9")
        self.assertIn("avx9", self.saol("render", self.write("later.so", code), "--discard", status=1).stderr)

    def test_a_missing_linker_is_named_with_its_package(self):
        result = self.saol("compile", *self.piece, "-o", "piece.so", env={"PATH": str(self.folder)}, status=1)
        self.assertIn("binutils", result.stderr)
        self.assertFalse((self.folder / "piece.so").exists())

    def entries(self) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in (self.scratch / "cache/saol").glob("llvmcache-*")}

    def test_the_cache_follows_the_code(self):
        self.assertEqual(self.entries(), {})
        self.render(*self.piece)
        first = self.entries()
        self.assertTrue(first)
        self.assertSameSound(self.render(*self.piece), self.wanted)
        self.assertEqual(self.entries(), first)
        self.write("tone.saol", TONE.replace("* level", "* -level"))
        np.testing.assert_array_equal(self.render(*self.piece).samples, -self.wanted.samples)

    def test_a_damaged_entry_heals(self):
        self.render(*self.piece)
        whole = self.entries()
        for damage in (lambda entry: entry[:100], lambda entry: b"", lambda entry: entry[:200] + entry[200:][::-1]):
            for name, entry in whole.items():
                (self.scratch / "cache/saol" / name).write_bytes(damage(entry))
            self.assertSameSound(self.render(*self.piece), self.wanted)
            self.assertEqual(self.entries(), whole)

    def test_several_processes_share_the_cache(self):
        processes = [self.start("render", *self.piece, "-q", "-o", "-", stdout=subprocess.PIPE) for _ in range(6)]
        sounds = {process.communicate()[0] for process in processes}
        self.assertEqual([process.returncode for process in processes], [0] * 6)
        self.assertEqual(len(sounds), 1)
        self.assertSameSound(self.render(*self.piece), self.wanted)

    def test_a_cache_that_cannot_be_written_is_no_error(self):
        (self.scratch / "cache").write_text("a file")
        self.assertSameSound(self.render(*self.piece), self.wanted)


if __name__ == "__main__":
    unittest.main()
