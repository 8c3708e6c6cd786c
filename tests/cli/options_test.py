"""The options that the performing commands share, and the commands `check` and `info`."""

import subprocess
import unittest

import numpy as np
import soundfile
from harness import ROOT, CommandTest, Sound, midi_file
from pieces import THROUGH, TONE, TUNE

SYSTEM_BANK = "/usr/share/sounds/sf2/TimGM6mb.sf2"


def sine(hz: float, rate: int, frames: int) -> np.ndarray:
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(frames) / rate)


class OptionsTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.piece = self.write("tone.saol", TONE), self.write("tune.sasl", TUNE)

    def one_note(self, body: str, settings: str = "") -> tuple[str, str]:
        orchestra = f"global {{ srate 8000; krate 100; {settings} }}\ninstr a() {{ {body} }}\n"
        return self.write("a.saol", orchestra), self.write("a.sasl", "0 a 1\n0.1 end\n")

    def test_version(self):
        self.assertRegex(self.saol("--version").stdout, rb"^saol \d+\.\d+\.\d+\n$")

    def test_bad_usage(self):
        render = ["render", *self.piece, "--discard"]
        for arguments, words in [
            ([], "Usage"),
            (["rendre"], "rendre"),
            (["render", "--discard"], "FILE"),
            (["render", *self.piece], "-o"),
            (["render", *self.piece, "-o", "a.xyz"], "a.xyz"),
            (["render", *self.piece, "-o", "a.flac", "--format", "f32"], "f32"),
            ([*render, "-o", "a.wav"], "--discard"),
            ([*render, "--lanes", "3"], "--lanes"),
            ([*render, "--duration", "nan"], "--duration"),
            ([*render, "--duration", "1,5"], "--duration"),
            ([*render, "--duration=-1"], "--duration"),
            ([*render, "--seed=-1"], "--seed"),
            ([*render, "--srate", "48000"], "General MIDI"),
            ([*render, "--set", "volume"], "NAME="),
            ([*render, "--set", "volume=1"], "volume"),
            ([*render, "--set", "params[127]=1,2"], "128"),
            ([*render, "--set", "position=1,2,3,4"], "position"),
            (["compile", "tone.saol"], ".so"),
            (["compile", "tone.saol", "-o", "a.so", "--cpu", "abacus"], "abacus"),
        ]:
            with self.subTest(arguments):
                self.assertIn(words, self.saol(*arguments, status=2).stderr)

    def test_duration(self):
        self.assertEqual(len(self.render(*self.piece, "--duration", "0.125").samples), 1000)
        self.assertEqual(len(self.render(*self.piece, "--duration", "9").samples), 4000)

    def test_seed(self):
        files = self.one_note("output(arand(1));")
        self.assertSameSound(self.render(*files, "--seed", "7"), self.render(*files, "--seed", "7"))
        for options in (["--seed", "8"], []):
            self.assertFalse(np.array_equal(self.render(*files, "--seed", "7").samples, self.render(*files, *options).samples))
        self.assertFalse(np.array_equal(self.render(*files).samples, self.render(*files).samples))

    def test_macros_and_headers(self):
        self.write("headers/half.h", "#define HALF 0.5\n")
        files = self.one_note('\n#include "half.h"\noutput(HALF * LEVEL);')
        self.assertEqual(self.render("-I", "headers", "-D", "LEVEL=0.25", *files).samples[0, 0], 0.125)
        self.assertEqual(self.render("-Iheaders", "-DLEVEL", *files).samples[0, 0], 0.5)

    def test_set(self):
        body = "imports ksig volume; output(params[3], params[4], listenerPosition[2], minFront, volume);"
        files = self.one_note(body, "outchannels 5; ksig volume;")
        values = ["params[3]=0.5,-0.25", "listenerPosition=0,0,0.75", "minFront=0.125", "volume=1"]
        sound = self.render(*(word for value in values for word in ("--set", value)), *files)
        self.assertEqual(list(sound.samples[0]), [0.5, -0.25, 0.75, 0.125, 1])

    def test_run_time_error_is_reported_once_and_strict_fails(self):
        files = self.one_note("ksig x[2], n; n = n + 1; x[n] = 1; output(0.5);")
        self.assertEqual(self.saol("render", *files, "--discard").stderr.count("a.saol:2:"), 1)
        self.assertIn("a.saol:2:", self.saol("render", *files, "--discard", "--strict", status=1).stderr)

    def test_limits_can_be_set(self):
        for body, option, words in [
            ("ivar n; while (n < 5000) { n = n + 1; } output(0);", ["--max-loop", "1000"], "loop"),
            ("table t(empty, 1000000); tablewrite(t, 0, 1); output(0);", ["--max-memory", "1"], "memory limit"),
            ("instr b(0, 1); instr b(0, 1); output(0); }\ninstr b() { output(0);", ["--max-notes", "2"], "note limit"),
        ]:
            with self.subTest(option):
                command = ["render", *self.one_note(body), "--discard", "--strict"]
                self.saol(*command)
                self.assertIn(words, self.saol(*command, *option, status=1).stderr)

    def test_compat_moves_a_filter_edge(self):
        files = self.one_note("table t(harm, 256, 1); output(lopass(oscil(t, 1000), 1000));")
        for options, decibels in (([], -6), (["--compat", "sfront"], -3)):
            level = np.sqrt(2 * np.mean(self.render(*files, *options).samples[400:] ** 2))
            self.assertAlmostEqual(20 * np.log10(level), decibels, delta=0.1)

    def test_threads_change_nothing(self):
        example = [ROOT / "examples/lanterns.saol", ROOT / "examples/lanterns.sasl", "--duration", "5", "--strict"]
        self.assertSameSound(self.render(*example, "--threads", "4"), self.render(*example, "--threads", "1"))

    def test_the_input_decides_rate_and_width(self):
        samples = np.round(np.stack([sine(440, 22050, 9000), sine(300, 22050, 9000)], axis=1) * 2**15) / 2**15
        soundfile.write(self.folder / "in.wav", samples, 22050, "FLOAT")
        self.write("a.saol", THROUGH.format(settings="outchannels 2;"))
        self.saol("render", "a.saol", "--input", "in.wav", "-o", "out.wav")
        sound = Sound.read(self.folder / "out.wav")
        self.assertSameSound(Sound(sound.rate, sound.samples[:9000]), Sound(22050, samples))
        self.assertFalse(sound.samples[9000:].any())

    def test_the_input_is_resampled_and_fitted(self):
        self.write("a.saol", THROUGH.format(settings="srate 32000; inchannels 2; outchannels 2;"))
        for rate, channels in ((44100, 3), (8000, 1), (192000, 2)):
            with self.subTest(rate):
                soundfile.write(self.folder / "in.wav", np.tile(sine(440, rate, rate)[:, None], channels), rate, "FLOAT")
                got = self.render("a.saol", "--input", "in.wav").samples[1000:31000]
                wanted = sine(440, 32000, 31000)[1000:]
                np.testing.assert_allclose(got, np.stack([wanted, wanted * (channels > 1)], axis=1), atol=1e-4)

    def test_a_resampled_input_keeps_its_length_and_its_end(self):
        self.write("a.saol", THROUGH.format(settings="srate 32000; krate 32000;"))
        for rate in (8000, 44100):
            with self.subTest(rate):
                soundfile.write(self.folder / "in.wav", np.full(rate // 2, 0.5), rate, "FLOAT")
                got = self.render("a.saol", "--input", "in.wav").samples.ravel()
                self.assertEqual(np.flatnonzero(got)[-1], 15999)
                self.assertGreater(got[15900:15997].min(), 0.4)

    def test_an_absurd_input_rate_is_refused(self):
        self.write("a.saol", THROUGH.format(settings="srate 8000;"))
        soundfile.write(self.folder / "in.wav", np.zeros(100), 1_000_000_000)
        messages = self.saol("render", "a.saol", "--input", "in.wav", "--discard", status=1).stderr
        self.assertIn("in.wav: error: cannot resample", messages)

    def test_bad_input_sound(self):
        self.assertIn("tune.sasl: error: ", self.saol("render", *self.piece, "--input", "tune.sasl", "--discard", status=1).stderr)

    def test_damage_in_the_middle_of_a_sound_is_an_error(self):
        noise = np.random.default_rng(1).uniform(-0.5, 0.5, 40000)
        soundfile.write(self.folder / "whole.wav", noise, 8000)
        subprocess.run(["ffmpeg", "-v", "error", "-i", "whole.wav", "-frame_size", "1152", "a.flac"], cwd=self.folder,
                       check=True)
        damaged = bytearray((self.folder / "a.flac").read_bytes())
        damaged[len(damaged) // 2 : len(damaged) // 2 + 50] = bytes(50)
        self.write("a.flac", bytes(damaged))
        sampler = self.write("s.saol", 'global { table t(sample, -1, "a.flac"); } instr rest() { }')
        self.assertIn("damaged", self.saol("render", sampler, "--discard", status=1).stderr)
        effect = self.write("e.saol", "global { send(pass; ; input_bus); } instr pass() { output(input); }")
        self.assertIn("a.flac", self.saol("render", effect, "--input", "a.flac", "--discard", status=1).stderr)

    def test_an_input_that_is_cut_short_is_named(self):
        self.write("a.saol", THROUGH.format(settings=""))
        for name, status in (("in.wav", 0), ("in.aiff", 0), ("in.flac", 1)):
            soundfile.write(self.folder / name, sine(440, 8000, 50000), 8000)
            self.assertEqual(self.saol("render", "a.saol", "--input", name, "--discard", "-q").stderr, "")
            self.write(name, (self.folder / name).read_bytes()[:9000])
            messages = self.saol("render", "a.saol", "--input", name, "--discard", status=status).stderr
            self.assertRegex(messages, f"{name}: .*(cut short|damaged)")

    def test_an_orchestra_alone_is_told_that_it_needs_a_score(self):
        self.assertIn("needs a score", self.saol("render", "tone.saol", "--discard").stderr)

    def test_general_midi(self):
        song = self.write("song.mid", midi_file([69]))
        dry = self.render(song, "--bank", SYSTEM_BANK, "--srate", "22050", "--no-effects")
        self.assertEqual((dry.rate, dry.samples.shape[1]), (22050, 2))
        spectrum = np.abs(np.fft.rfft(dry.samples[:, 0], 22050))
        self.assertAlmostEqual(spectrum.argmax(), 440, delta=3)
        self.assertEqual(self.render(song).rate, 44100)
        self.assertIn("not a SoundFont", self.saol("render", song, "--bank", song, "--discard", status=1).stderr)

    def test_check(self):
        self.assertEqual(self.saol("check", *self.piece).stderr, "")
        typo = self.write("typo.sasl", "0 tome 1 440 1\n")
        self.assertRegex(self.saol("check", "tone.saol", typo, status=1).stderr, r"typo\.sasl:1:3: error: .*'tone'")
        files = self.one_note('printf("run"); output(0);')
        quiet = self.saol("check", *files)
        self.assertEqual((quiet.stdout, quiet.stderr), (b"", ""))
        self.assertRegex(self.saol("check", "--pedantic", *files).stderr, r"a\.saol:2:\d+: warning: .*printf")

    def test_info(self):
        for file, lines in [
            ("tone.saol", ["8000 Hz", "tone(hz, level)", "wave"]),
            ("tune.sasl", ["0:00.5", "2 are notes"]),
            (self.write("song.mid", midi_file([60, 62, 64])), ["format 0", "0:01.5", "3 are notes"]),
            (SYSTEM_BANK, ["SoundFont 2", "Piano 1", "drums"]),
        ]:
            text = self.saol("info", file).stdout.decode()
            for line in lines:
                self.assertIn(line, text)


if __name__ == "__main__":
    unittest.main()
