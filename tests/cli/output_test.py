"""Where `saol render` writes, in which form, and what a failure leaves."""

import io
import os
import pty
import resource
import signal
import stat
import subprocess
import unittest
import wave

import numpy as np
import soundfile
from harness import CommandTest, Sound
from pieces import THROUGH, TONE, TUNE

PIECE = ("tone.saol", "tune.sasl")
OLD = b"an earlier take"
# It says when its first second has been rendered.
ENDLESS = """
global { srate 8000; krate 100; }
instr drone() { ksig n; n = n + 1; if (n == 100) { printf("sounding\\n"); } output(aline(0.5, 1e9, 0.5)); }
"""


class OutputTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.exact = self.render(self.write("tone.saol", TONE), self.write("tune.sasl", TUNE))

    def expect_old_file_alone(self, name: str, before: list[str]):
        self.assertEqual((self.folder / name).read_bytes(), OLD)
        self.assertEqual(sorted(os.listdir(self.folder)), sorted(before))

    def test_formats(self):
        for name, options, form, step in [
            ("a.wav", [], ("WAV", "PCM_16"), 2**-15),
            ("B.WAV", ["--format", "s24"], ("WAV", "PCM_24"), 2**-23),
            ("a.aif", ["--format", "f32"], ("AIFF", "FLOAT"), 0),
            ("a.aiff", [], ("AIFF", "PCM_16"), 2**-15),
            ("a.flac", ["--format", "s24"], ("FLAC", "PCM_24"), 2**-23),
            ("a.au", [], ("AU", "PCM_16"), 2**-15),
            ("a.caf", [], ("CAF", "PCM_16"), 2**-15),
            ("a.w64", [], ("W64", "PCM_16"), 2**-15),
            ("a.ogg", [], ("OGG", "VORBIS"), None),
            ("a.opus", [], ("OGG", "OPUS"), None),
            ("a.mp3", [], ("MP3", "MPEG_LAYER_III"), None),
        ]:
            with self.subTest(name):
                self.saol("render", *PIECE, "-o", name, *options)
                info, sound = soundfile.info(self.folder / name), Sound.read(self.folder / name)
                self.assertEqual((info.format, info.subtype), form)
                if step is None:
                    self.assertAlmostEqual(np.linalg.norm(sound.samples) / np.linalg.norm(self.exact.samples), 1, delta=0.1)
                else:
                    self.assertSameSound(sound, self.exact, step / 2)

    def test_wav_suits_a_plain_reader(self):
        self.saol("render", *PIECE, "-o", "a.wav")
        with wave.open(str(self.folder / "a.wav")) as file:
            self.assertEqual(file.getparams()[:4], (1, 2, 8000, 4000))

    def test_full_scale_does_not_wrap_and_clipping_is_counted(self):
        self.write("loud.sasl", "0 tone 1 2000 2\n0.5 end\n")
        closing = self.saol("render", "tone.saol", "loud.sasl", "-o", "a.wav").stderr
        self.assertRegex(closing, r"^a\.wav: 0:00\.5, peak 6\.0 dB, 2000 samples clipped, [\d.]+x real time\n$")
        samples, _ = soundfile.read(self.folder / "a.wav", dtype="int16")
        self.assertEqual(list(samples[:4]), [0, 32767, 0, -32768])

    def test_standard_output(self):
        piped = self.saol("render", *PIECE, "--format", "f32", "-o", "-").stdout
        self.assertSameSound(Sound.read(io.BytesIO(piped)), self.exact)
        with open(self.folder / "redirected.wav", "wb") as file:
            self.saol("render", *PIECE, "-o", "-", stdout=file)
        self.saol("render", *PIECE, "-o", "named.wav")
        self.assertEqual((self.folder / "redirected.wav").read_bytes(), (self.folder / "named.wav").read_bytes())

    def test_printf_stays_out_of_the_sound(self):
        files = self.write("a.saol", ENDLESS), self.write("a.sasl", "0 drone -1\n2 end\n")
        self.assertEqual(self.saol("render", *files, "-o", "a.wav").stdout, b"sounding\n")
        result = self.saol("render", *files, "-o", "-")
        self.assertIn("sounding\n", result.stderr)
        self.assertNotIn(b"sounding", result.stdout)

    def test_discard_and_quiet(self):
        before = os.listdir(self.folder)
        result = self.saol("render", *PIECE, "--discard", "--quiet")
        self.assertEqual((result.stdout, result.stderr, os.listdir(self.folder)), (b"", "", before))

    def test_an_empty_performance_gives_a_readable_file(self):
        files = self.write("empty.saol", "instr rest() { }"), self.write("empty.sasl", "0 end\n")
        for name in ("empty.wav", "empty.ogg"):
            with self.subTest(name):
                self.saol("render", *files, "-o", name)
                self.assertEqual(soundfile.info(self.folder / name).samplerate, 32000)

    def test_bad_input_leaves_the_old_file(self):
        self.write("a.wav", OLD)
        self.write("bad.saol", "instr tone(")
        self.write("late.saol", "instr tone(a, b) { ksig x[2], n; n = n + 1; x[n / 20] = 1; output(0.5); }")
        before = os.listdir(self.folder)
        self.saol("render", "bad.saol", "tune.sasl", "-o", "a.wav", status=1)
        self.saol("render", "late.saol", self.write("tune.sasl", "0 tone 1 0 0"), "--strict", "-o", "a.wav", status=1)
        self.expect_old_file_alone("a.wav", before)

    def test_a_full_disk_leaves_the_old_file(self):
        def allow_little():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        for name in ("a.wav", "a.flac", "a.ogg", "a.aiff", "a.mp3"):
            with self.subTest(name):
                self.write(name, OLD)
                before = os.listdir(self.folder)
                result = self.saol("render", *PIECE, "--no-cache", "-o", name, status=1, preexec_fn=allow_little)
                self.assertIn(f"{name}: error: cannot write the file: File too large", result.stderr)
                self.expect_old_file_alone(name, before)

    def test_missing_folder(self):
        self.assertIn("no/a.wav: error: ", self.saol("render", *PIECE, "-o", "no/a.wav", status=1).stderr)

    def test_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.assertIn("Broken pipe", self.saol("render", *PIECE, "-o", "-", stdout=writer, status=1).stderr)

    def test_a_link_and_permissions_survive(self):
        target = self.folder / self.write("takes/a.wav", OLD)
        target.chmod(0o640)
        (self.folder / "latest.wav").symlink_to("takes/a.wav")
        self.saol("render", *PIECE, "--format", "f32", "-o", "latest.wav")
        self.assertTrue((self.folder / "latest.wav").is_symlink())
        self.assertEqual(stat.S_IMODE(target.stat().st_mode), 0o640)
        self.assertSameSound(Sound.read(target), self.exact)

    def test_the_output_is_never_an_input(self):
        soundfile.write(self.folder / "in.wav", self.exact.samples, 8000)
        original = (self.folder / "in.wav").read_bytes()
        (self.folder / "link.wav").symlink_to("in.wav")
        for files in (
            [self.write("through.saol", THROUGH.format(settings="")), "--input", "in.wav"],
            [self.write("sample.saol", 'global { table t(sample, -1, "in.wav"); }' + "instr a() { output(0); }")],
            ["tone.saol", self.write("sample.sasl", '0 table t sample -1 "in.wav"\n')],
        ):
            for output in ("in.wav", "./link.wav"):
                with self.subTest(files=files, output=output):
                    self.assertIn("overwrite", self.saol("render", *files, "-o", output, status=1).stderr)
        self.assertEqual((self.folder / "in.wav").read_bytes(), original)
        self.assertIn("overwrite", self.saol("compile", "tone.saol", "--emit", "ast", "-o", "tone.saol", status=1).stderr)

    def start_endless(self, output: str, **more) -> subprocess.Popen:
        files = self.write("a.saol", ENDLESS), self.write("a.sasl", "0 drone -1\n")
        process = self.start("render", *files, "--duration", "1e9", "-o", output, stdout=subprocess.PIPE, **more)
        self.assertEqual(process.stdout.readline(), b"sounding\n")
        return process

    def test_an_interrupt_leaves_a_valid_file(self):
        for name, number in (("a.wav", signal.SIGINT), ("a.flac", signal.SIGTERM)):
            with self.subTest(name):
                process = self.start_endless(name, stderr=subprocess.PIPE)
                process.send_signal(number)
                self.assertIn(f"interrupted; '{name}' holds".encode(), process.communicate()[1])
                self.assertEqual(process.returncode, 130)
                with soundfile.SoundFile(self.folder / name) as file:
                    self.assertGreaterEqual(file.frames, 8000)
                    file.seek(file.frames - 10)
                    self.assertEqual(list(file.read()), [0.5] * 10)

    def test_a_killed_run_leaves_the_old_file(self):
        self.write("a.wav", OLD)
        process = self.start_endless("a.wav")
        process.kill()
        process.wait()
        self.assertEqual((self.folder / "a.wav").read_bytes(), OLD)

    def test_progress_bar_on_a_terminal(self):
        terminal, device = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.start_endless("/dev/null", stderr=device, env={"TERM": "xterm"})
        os.close(device)
        self.assertRegex(os.read(terminal, 1000).decode(), r"\[[= ]+\] +\d+%")


if __name__ == "__main__":
    unittest.main()
