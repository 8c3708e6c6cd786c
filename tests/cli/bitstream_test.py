#!/usr/bin/python3
"""saol encode and saol decode, streams as input, and the other programs that read and write them."""

import re
import shutil
import subprocess
import threading
import unittest
from pathlib import Path

import numpy as np
import soundfile

from harness import ROOT, TIME_LIMIT_S, CommandTest, Sound

SFRONT_EXAMPLES = Path("/usr/share/doc/sfront/examples")
SYSTEM_BANK = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
SOURCE_ENDINGS = {".saol", ".sasl", ".mid"}
ORCHESTRA = """
global { srate 8000; krate 100; outchannels 2; }
instr tone(cps) { table wave(harm, 64, 0.25); output(oscil(wave, cps)); }
"""
SCORE = "0 tone 0.5 440\n1 tempo 120\n2 tone 1 550\n10 tone 1 660\n12 end\n"
SECONDS = 6.5
TRACK = bytes([0, 0x90, 60, 100, 96, 0x80, 60, 0, 96, 0xFF, 0x2F, 0])
SONG = b"MThd" + bytes([0, 0, 0, 6, 0, 0, 0, 1, 0, 96]) + b"MTrk" + len(TRACK).to_bytes(4, "big") + TRACK


class BitstreamTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.piece = [self.write("piece.saol", ORCHESTRA), self.write("piece.sasl", SCORE)]

    def encode(self, *arguments) -> bytes:
        self.saol("encode", *arguments, "-o", "piece.mp4")
        return (self.folder / "piece.mp4").read_bytes()

    def tool(self, *command) -> str:
        result = subprocess.run(
            command, cwd=self.folder, capture_output=True, errors="replace", timeout=TIME_LIMIT_S
        )
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout


class Commands(BitstreamTest):
    def test_info_describes_both_kinds(self):
        self.encode(*self.piece, "--stream")
        self.assertRegex(
            self.saol("info", "piece.mp4").stdout.decode(), r"(?s)ISO file.*algorithmic.*access units +5.*tone\(cps\)"
        )
        raw = self.encode(*self.piece, "--raw", "--strip", "--stream")
        self.assertRegex(
            self.saol("info", "-", input=raw).stdout.decode(), r"(?s)raw.*symbol table +none.*3 are notes"
        )

    def test_a_streamed_note_finds_the_program_that_the_midi_file_chose(self):
        # Preset 0 outputs 0.1 and preset 1 outputs 0.5. The file changes the program at beat 6, which is 3 s, and an
        # access unit has the note at 4 s: the numbers alone put the two in the wrong order.
        for options in ([], ["-O0", "--lanes", "1"]):
            sound = self.render(Path(__file__).with_name("late_streamed_note.mp4"), "--strict", "--duration", "4.5", *options)
            np.testing.assert_array_equal(sound.samples[:, 0], np.repeat([0, 0.5], [32000, 4000]))

    def test_a_cut_configuration_is_an_error_with_its_bit_offset(self):
        for kind in ([], ["--raw"]):
            whole = self.encode(*self.piece, *kind)
            size = len(whole) - 100
            self.write("cut.mp4", whole[:size])
            for command in (["check"], ["render", "--discard"], ["decode", "-o", "out"]):
                self.assertRegex(self.saol(*command, "cut.mp4", status=1).stderr, rf"cut.mp4: error: .*bit {8 * size}")
        self.assertFalse((self.folder / "out").exists())

    def test_a_refusal_leaves_the_old_file(self):
        old = self.encode(*self.piece)
        songs = [self.write("one.mid", SONG), self.write("two.mid", SONG)]
        refused = self.saol("encode", *songs, "-o", "piece.mp4", status=1)
        self.assertIn("two.mid: error: a bitstream holds one MIDI file", refused.stderr)
        self.assertEqual((self.folder / "piece.mp4").read_bytes(), old)

    def test_the_output_is_never_an_input(self):
        self.saol("encode", *self.piece, "-o", "piece.saol", status=1)
        self.assertEqual((self.folder / "piece.saol").read_text(), ORCHESTRA)
        stream = self.encode(*self.piece)
        self.saol("decode", self.write("odd.sasl", stream), "-o", ".", status=1)
        self.assertEqual((self.folder / "odd.sasl").read_bytes(), stream)

    def test_decode_writes_the_sources_and_each_sound_once(self):
        soundfile.write(self.folder / "two words.wav", np.linspace(-0.5, 0.5, 100), 8000, subtype="PCM_24")
        table = 'table wave(sample, -1, "two words.wav");'
        orchestra = self.write("a.saol", f"instr a() {{ {table} output(doscil(wave)); }} instr b() {{ {table} }}")
        score = self.write("a.sasl", '0 table t sample -1 "two words.wav" 2\n* first: 0 a 0.1\n0.2 end\n')
        self.encode(orchestra, score)
        self.saol("decode", "piece.mp4", "-o", "new/folder")
        decoded = self.folder / "new/folder"
        self.assertEqual(sorted(path.name for path in decoded.iterdir()), ["piece.saol", "piece.sasl", "sym2.wav"])
        self.assertEqual(
            (decoded / "piece.sasl").read_text(), '0 table t sample -1 "sym2.wav" 2\n* first: 0 a 0.1\n0.2 end\n'
        )
        self.assertSameSound(self.render(decoded / "piece.saol", decoded / "piece.sasl"), self.render(orchestra, score))

    @unittest.skipUnless(SYSTEM_BANK.exists(), "needs timgm6mb-soundfont")
    def test_general_midi_plays_with_and_without_its_own_bank(self):
        song = self.write("song.mid", SONG)
        riff = b"RMIDdata" + len(SONG).to_bytes(4, "little") + SONG
        wrapped = self.write("song.rmi", b"RIFF" + len(riff).to_bytes(4, "little") + riff)
        wanted = self.render(song, "--bank", SYSTEM_BANK)
        self.encode(wrapped)
        self.assertIn(b"General MIDI", self.saol("info", "piece.mp4").stdout)
        self.assertSameSound(self.render("piece.mp4", "--bank", SYSTEM_BANK), wanted)

        self.encode(wrapped, SYSTEM_BANK)
        self.assertIn(b"wavetable", self.saol("info", "piece.mp4").stdout)
        self.assertSameSound(self.render("piece.mp4"), wanted)
        self.saol("decode", "piece.mp4", "-o", "out")
        self.assertEqual((self.folder / "out/piece.mid").read_bytes(), SONG)
        self.assertTrue((self.folder / "out/piece.sf2").read_bytes() == SYSTEM_BANK.read_bytes())

    def test_the_examples_survive_both_ways(self):
        orchestras = sorted((ROOT / "examples").glob("*.saol"))
        self.assertTrue(orchestras)
        options = ["--seed", 1, "--duration", 15]
        for orchestra in orchestras:
            files = [path for path in orchestra.parent.glob(f"{orchestra.stem}.*") if path.suffix in SOURCE_ENDINGS]
            wanted = self.render(*sorted(files), *options)
            for kind in (["--stream"], ["--raw"]):
                with self.subTest(example=orchestra.stem, kind=kind):
                    self.encode(*sorted(files), *kind)
                    self.assertSameSound(self.render("piece.mp4", *options), wanted)
                    decoded = self.folder / orchestra.stem
                    self.saol("decode", "piece.mp4", "-o", decoded)
                    sources = sorted(path for path in decoded.iterdir() if path.suffix in SOURCE_ENDINGS)
                    self.assertSameSound(self.render(*sources, *options), wanted)


class Pipes(BitstreamTest):
    def test_a_pipe_sounds_like_a_file(self):
        for kind in ([], ["--raw"]):
            stream = self.encode(*self.piece, "--stream", *kind)
            self.assertSameSound(self.render("-", input=stream), self.render(*self.piece))
        for name in ("stream_score", "stream_midi"):
            path = ROOT / f"tests/conformance/cases/bitstream/{name}.mp4"
            self.assertSameSound(self.render("-", "--lanes", 1, input=path.read_bytes()), self.render(path, "--lanes", 1))

    def test_sound_comes_before_the_stream_ends(self):
        stream = self.encode(*self.piece, "--stream", "--raw")
        process = self.start("render", "-", "--format", "f32", "-o", "-", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        watchdog = threading.Timer(TIME_LIMIT_S, process.kill)
        watchdog.start()
        self.addCleanup(watchdog.cancel)
        process.stdin.write(stream[:-2])
        process.stdin.flush()
        four_seconds = 4 * 8000 * 2 * 4
        early = process.stdout.read(four_seconds)
        self.assertEqual(len(early), four_seconds)

        process.stdin.write(stream[-2:])
        process.stdin.close()
        wanted = self.render(*self.piece).samples.astype("<f4").tobytes()
        self.assertTrue((early + process.stdout.read()).endswith(wanted))
        self.assertEqual(process.wait(), 0)

    def test_a_cut_pipe_plays_what_is_whole(self):
        stream = self.encode(*self.piece, "--stream", "--raw")
        result = self.saol("render", "-", "-o", "cut.wav", input=stream[:-2])
        self.assertRegex(result.stderr, "warning: .*cut short")
        self.assertAlmostEqual(soundfile.info(self.folder / "cut.wav").duration, 6, delta=0.02)


@unittest.skipUnless(shutil.which("ffprobe"), "needs ffmpeg")
class Ffmpeg(BitstreamTest):
    def assertOneTrackOf(self, seconds: float):
        # It describes the file, and then fails: it gives all MPEG-4 audio to its AAC decoder.
        summary = subprocess.run(["ffprobe", "piece.mp4"], cwd=self.folder, capture_output=True, text=True).stderr
        self.assertEqual(re.findall(r"^ +Stream #.*?: (\w+):.* (\d+) Hz", summary, re.M), [("Audio", "8000")])
        self.assertIn(f"Duration: 00:00:{seconds:05.2f},", summary)

    def test_the_track_lasts_until_the_end_line(self):
        for flags in ([], ["--stream"]):
            self.encode(*self.piece, *flags)
            self.assertOneTrackOf(SECONDS)

    def test_a_length_that_the_score_does_not_tell_is_measured(self):
        orchestra = self.write("a.saol", ORCHESTRA + "instr slow() { ksig k; k = settempo(30); }")
        for text in ("0 slow 1\n1 tone 1 440\n2 end\n", "0 tone 1 440\n"):
            self.encode(orchestra, self.write("a.sasl", text), "--stream")
            sound = self.render(orchestra, "a.sasl")
            self.assertOneTrackOf(len(sound.samples) / sound.rate)

    def test_other_audio_is_refused_by_name(self):
        self.tool("ffmpeg", "-f", "lavfi", "-i", "sine=duration=0.1", "-c:a", "aac", "song.mp4")
        self.assertRegex(self.saol("check", "song.mp4", status=1).stderr, "no Structured Audio track.*AAC")


@unittest.skipUnless(shutil.which("sfront") and SFRONT_EXAMPLES.exists(), "needs sfront and its examples")
class Sfront(BitstreamTest):
    """Each decoder must play the other's streams as it plays its own."""

    EXAMPLES = {"min": [".saol", ".sasl"], "bach": [".saol", ".sasl", ".mid"], "torvalds": [".saol"]}
    WHOLE = {".saol": "-orc", ".sasl": "-sco", ".mid": "-midi"}
    STREAMED = {".saol": "-orc", ".sasl": "-sstr", ".mid": "-mstr"}

    def examples(self):
        for name, endings in self.EXAMPLES.items():
            shutil.copytree(SFRONT_EXAMPLES / name, self.folder, dirs_exist_ok=True)
            self.write("bach.sasl", "26 end\n")  # Past its first repeated note.
            yield name, [name + ending for ending in endings], ["english.wav"] * (name == "torvalds")

    @staticmethod
    def flagged(files: list[str], flags: dict[str, str]) -> list[str]:
        return [word for file in files for word in (flags[Path(file).suffix], file)]

    def played_by_sfront(self, *arguments) -> Sound:
        self.tool("sfront", *arguments, "-fixedseed", "-aout", "sfront.wav")
        self.tool("cc", "-w", "sa.c", "-lm", "-o", "sa")
        self.tool("./sa")
        return Sound.read(self.folder / "sfront.wav")

    def test_sfront_plays_our_raw_streams(self):
        for name, files, sounds in self.examples():
            heard = [word for sound in sounds for word in ("-ain", sound)]
            self.tool("sfront", *self.flagged(files, self.WHOLE), "-bitout", "sfront.mp4")
            wanted = self.played_by_sfront(*heard, "-bit", "sfront.mp4")
            for flags in ([], ["--stream", "--strip"]):
                with self.subTest(name=name, flags=flags):
                    self.encode(*files, "--raw", *flags)
                    self.assertSameSound(self.played_by_sfront(*heard, "-bit", "piece.mp4"), wanted)

    def test_we_play_sfronts_streams(self):
        for name, files, sounds in self.examples():
            options = ["--seed", 1, *[word for sound in sounds for word in ("--input", sound)]]
            wanted = self.render(*files, *options)
            for flags in (self.WHOLE, self.STREAMED):
                with self.subTest(name=name, flags=flags):
                    self.tool("sfront", *self.flagged(files, flags), "-bitout", "sfront.mp4")
                    self.assertSameSound(self.render("sfront.mp4", *options), wanted)


if __name__ == "__main__":
    unittest.main()
