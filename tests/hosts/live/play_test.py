"""Records `saol play` on private sound servers, and holds the recording against `saol render`."""

import os
import pty
import signal
import struct
import subprocess
import unittest
from unittest import mock

import numpy as np
import soundfile
from harness import CommandTest
from servers import PATIENCE_S, Jack, Pulse, isolation, wait_for

RATE = 32000
HEADER = f"global {{ srate {RATE}; krate 500; outchannels 2; "

# No frame is silent, so the start of a note can be found.
TONES = (
    HEADER
    + """}
instr tone(key, velocity) preset 0 {
  table wave(harm, 1024, 1);
  output(oscil(wave, cpsmidi(key)) * velocity / 512, 0.01 + MIDIctrl[1] / 1024);
}
"""
)
TUNE = "0 tone 0.1 60 100\n0.05 tone 0.1 64 50\n0.1 tone 0.1 67 80\n0.2 end\n"

# On the left the place in the score, on the right what an edit changes.
WATCHED = (
    HEADER
    + """ksig depth; }
#include "gain.h"
instr clock() {
  imports ksig depth;
  output((itime + 1) / 1024, GAIN * (depth + MIDIctrl[1] / 128));
}
"""
)


def midi_file(*events: str) -> bytes:
    """Each event is a delta time in hundredths of a second and a message, in hexadecimal."""
    track = bytes.fromhex(" ".join(events) + " 00 FF 2F 00")
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 50) + b"MTrk" + struct.pack(">I", len(track)) + track


class PlayTest(CommandTest):
    def setUp(self):
        super().setUp()
        private = mock.patch.dict(os.environ, isolation(self.scratch))
        private.start()
        self.addCleanup(private.stop)
        self.piece = self.write("tones.saol", TONES), self.write("tune.sasl", TUNE)
        self.endless = self.piece[0], self.write("endless.sasl", "0 tone 1000 60 100")
        self.log = self.scratch / "log"

    def play(self, *arguments, **more) -> subprocess.Popen:
        """Returns once the sound has started."""
        with self.log.open("wb") as log:
            self.player = self.start("play", *arguments, stderr=log, **more)
        self.await_message("playing on")
        return self.player

    def await_message(self, text: str, count=1):
        wait_for(text, lambda: self.player.poll() is not None or self.log.read_text().count(text) >= count)
        self.assertGreaterEqual(self.log.read_text().count(text), count, self.log.read_text())

    def finish(self, status=0, interrupt=False):
        if interrupt:
            self.player.send_signal(signal.SIGINT)
        self.assertEqual(self.player.wait(PATIENCE_S), status, self.log.read_text())

    def assertStartsWith(self, server, wanted: np.ndarray):
        wanted = wanted[np.flatnonzero(wanted.any(axis=1))[0] :]
        np.testing.assert_array_equal(server.hear(len(wanted))[: len(wanted)], wanted)

    def assertHeardOnly(self, server, wanted: np.ndarray):
        self.assertStartsWith(server, np.pad(wanted, ((0, 2000), (0, 0))))

    def assertOneError(self, messages: str, pattern: str):
        lines = [line for line in messages.splitlines() if not line.startswith(("playing on", "MIDI comes"))]
        self.assertEqual(len(lines), 1, messages)
        self.assertRegex(lines[0], "^saol: error: " + pattern)


class Samples(PlayTest):
    def test_jack_plays_what_render_gives(self):
        jack = Jack(self)
        result = self.saol("play", *self.piece)
        self.assertRegex(result.stderr, r"\Aplaying on jack:peer: 32000 Hz, 2 channels.*\nplayed 0:00.2.*\n\Z")
        self.assertHeardOnly(jack, self.render(*self.piece).samples)

    def test_pulseaudio_plays_what_render_gives(self):
        # The piece fits in the server's buffer, so no stall of this machine can put a gap into it.
        pulse = Pulse(self)
        self.assertIn("100 frames", self.saol("play", *self.piece, "--device", "pulse", "--buffer", 100).stderr)
        self.assertHeardOnly(pulse, self.render(*self.piece).samples)

    def test_general_midi(self):
        song = self.write("song.mid", midi_file("00 90 3C 64", "05 99 26 64", "0A 80 3C 00")), "--duration", 0.3
        jack = Jack(self, rate=44100)
        self.saol("play", *song)
        self.assertHeardOnly(jack, self.render(*song).samples)

    def test_a_stream_plays_while_its_pipe_is_still_open(self):
        score = self.write("long.sasl", TUNE.replace("0.2 end", "0.6 tone 0.1 70 90\n1000 tone 1 60 100"))
        self.saol("encode", self.piece[0], score, "--raw", "--stream", "-o", "piece.mp4")
        jack = Jack(self)
        reader, writer = os.pipe()
        self.addCleanup(os.close, writer)
        os.write(writer, (self.folder / "piece.mp4").read_bytes()[:-2])
        self.play("-", stdin=reader)
        os.close(reader)
        self.assertStartsWith(jack, self.render("piece.mp4", "--duration", 0.8).samples)
        self.finish(interrupt=True)

    def test_a_piped_stream_ends_with_its_pipe(self):
        score = self.write("open.sasl", TUNE.replace("0.2 end", ""))
        self.saol("encode", self.piece[0], score, "--raw", "--stream", "-o", "piece.mp4")
        jack = Jack(self)
        self.saol("play", "-", input=(self.folder / "piece.mp4").read_bytes())
        self.assertHeardOnly(jack, self.render("piece.mp4").samples)

    def test_a_live_midi_note(self):
        jack = Jack(self)
        self.play("--midi-in", self.piece[0])
        self.await_message("MIDI comes from jack:peer:keyboard")
        jack.send_midi("B0 01 20", "90 45 64")
        note = self.write("note.mid", midi_file("00 B0 01 20", "00 90 45 64"))
        self.assertStartsWith(jack, self.render(self.piece[0], note, "--duration", 0.2).samples)
        jack.send_midi("80 45 00")
        wait_for("the note's end", lambda: not jack.heard()[-1].any())
        self.finish(interrupt=True)

    def test_a_keyboard_alone_plays_the_bank(self):
        jack = Jack(self, rate=44100)
        self.play("--midi-in", "keyboard")
        jack.send_midi("C0 49", "90 45 64")
        sound = jack.hear(22050)[:22050, 0]
        self.assertAlmostEqual(np.abs(np.fft.rfft(sound)).argmax() * 2, 440, delta=4)
        self.finish(interrupt=True)

    def test_audio_input_and_an_input_file(self):
        # With no srate and no inchannels, those of the input count.
        source = "global { outchannels 2; send(f; ; input_bus); } instr f() { output(input[0], delay1(input[1]) / 2); }"
        effect = self.write("effect.saol", source)
        jack = Jack(self, rate=48000)
        self.play(effect, "--audio-in")
        first = round(jack.hear(1)[0, 0] * 2**23)
        ramp = np.arange(first, first + 10000) / 2**23
        soundfile.write(self.folder / "in.wav", np.stack([ramp, -ramp], 1), 48000, "FLOAT")
        wanted = self.render(effect, "--input", "in.wav").samples[:10000]
        self.assertStartsWith(jack, wanted)
        self.finish(interrupt=True)

        self.saol("play", effect, "--input", "in.wav", "--duration", 0.25)
        wait_for("the file's sound", lambda: wanted.astype(np.float32).tobytes() in jack.heard().tobytes())

    def test_a_server_at_another_rate(self):
        source = """global { srate RATE; krate 1000; }
            instr a() { output(sin(6.2831853 * aphasor(1000)) * sin(3.1415927 * aline(0, 0.2, 1)) / 2); }"""
        piece = self.write("a.saol", source), self.write("a.sasl", "0.01 a 0.2\n0.25 end")
        jack = Jack(self, rate=48000)
        self.assertIn("48000 Hz (from 32000 Hz)", self.saol("play", *piece, "-DRATE=32000").stderr)
        wanted = self.render(*piece, "-DRATE=48000").samples[480:, 0]
        heard = jack.hear(len(wanted) + 200)
        np.testing.assert_array_equal(heard[:, 0], heard[:, 1])
        # The filter rings a little ahead of the first sound.
        errors = [np.abs(heard[start : start + len(wanted), 0] - wanted).max() for start in range(200)]
        self.assertLess(min(errors), 1e-4)

    def test_a_device_with_fewer_channels(self):
        jack = Jack(self, channels=1)
        self.saol("play", *self.piece)
        halves = self.render(*self.piece).samples.astype(np.float32) / 2
        self.assertHeardOnly(jack, halves.sum(axis=1, keepdims=True))


class Watch(PlayTest):
    def test_edits_take_over_at_the_same_place_and_bad_ones_do_not(self):
        piece = self.write("clock.saol", WATCHED), self.write("clock.sasl", "0 clock 1000\n0 control depth 0.25")
        self.write("gain.h", "#define GAIN 1")
        jack = Jack(self)

        def await_level(level):
            wait_for(f"the level {level}", lambda: (jack.hear(5000)[-4000:, 1] == level).all())

        self.play(*piece, "--watch", "--midi-in")
        jack.send_midi("B0 01 20")
        await_level(0.5)
        settled = len(jack.heard())

        self.write("clock.saol", WATCHED.replace("itime", "missing"))
        self.await_message("still playing")
        self.assertRegex(self.log.read_text(), r"clock.saol:5:11: error: .*'missing'")
        self.assertTrue((jack.hear(len(jack.heard()) + 2000)[settled:, 1] == 0.5).all())

        os.replace(self.folder / self.write("new", WATCHED.replace("GAIN *", "GAIN / 2 *")), self.folder / piece[0])
        await_level(0.25)
        self.write("gain.h", "#define GAIN 3")
        await_level(0.75)

        heard = jack.heard()
        self.finish(interrupt=True)
        self.assertLess(np.abs(np.diff(heard[settled:, 1])).max(), 0.001)
        wanted = self.render(*piece, "--duration", len(heard) / RATE).samples
        np.testing.assert_array_equal(heard[:, 0], wanted[:, 0])

    def test_a_compiled_orchestra_is_loaded_anew(self):
        source = self.write("a.saol", HEADER + "} instr a() { output(LEVEL); }")
        self.saol("compile", source, "-DLEVEL=0.25", "-o", "a.so")
        jack = Jack(self)
        self.play("a.so", self.write("a.sasl", "0 a 1000"), "--watch")
        self.saol("compile", source, "-DLEVEL=0.5", "-o", "a.so")
        wait_for("the new level", lambda: jack.hear(1)[-1, 0] == 0.5)
        self.finish(interrupt=True)

    def test_a_pipe_cannot_be_watched(self):
        self.assertIn("ordinary files", self.saol("play", "-", "--watch", status=2, input=b"").stderr)


class Endings(PlayTest):
    def test_an_interrupt_fades_out(self):
        jack = Jack(self)
        self.play(*self.endless)
        jack.hear(1000)
        self.finish(interrupt=True)
        wait_for("silence", lambda: not jack.heard()[-1000:].any())
        self.assertLess(np.abs(np.diff(jack.heard()[:, 1])).max(), 0.01 / 500)

    def test_a_terminal_shows_one_status_line_and_the_orchestra_sees_the_load(self):
        source = HEADER + "} instr a() { output(cpuload > 0 ? 0.5 : 0); }"
        piece = self.write("a.saol", source), self.write("a.sasl", "0 a 1000")
        jack = Jack(self)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        with mock.patch.dict(os.environ, TERM="xterm"):
            self.player = self.start("play", *piece, stderr=terminal)
        os.close(terminal)
        shown = b""
        while shown.count(b"-6 dB") < 3:
            shown += os.read(screen, 1000)
        self.assertEqual(shown.count(b"\n"), 1)
        self.assertRegex(shown.decode(), r"\r\x1b\[K0:\d\d.\d/16:40.0  notes 1 +level \[=+ *\]  -6 dB  load +\d+%  dropouts \d")
        self.assertEqual(jack.hear(1)[0, 0], 0.5)
        self.player.send_signal(signal.SIGINT)
        self.assertEqual(self.player.wait(PATIENCE_S), 0)

    def test_a_run_time_error_ends_a_strict_run(self):
        Jack(self)
        piece = self.write("a.saol", "instr a(n) { ivar x[2]; output(x[n]); }"), self.write("a.sasl", "0 a 99 5")
        self.assertIn("a.saol:1:", self.saol("play", *piece, "--strict", status=1).stderr)

    def test_jack_goes_away(self):
        jack = Jack(self)
        self.play(*self.endless, "--midi-in")
        jack.quit()
        self.finish(status=1)
        self.assertOneError(self.log.read_text(), "'jack:peer' has gone away; check that JACK is running")

    def test_pulseaudio_goes_away(self):
        pulse = Pulse(self)
        self.play(*self.endless)
        pulse.quit()
        self.finish(status=1)
        self.assertOneError(self.log.read_text(), "'pulse:.*' has gone away; check that PulseAudio is running")


class Devices(PlayTest):
    def test_no_server_at_all(self):
        self.assertOneError(self.saol("play", *self.piece, status=1).stderr, "no audio device: start .*saol render")
        listing = self.saol("devices")
        self.assertEqual((listing.stdout.count(b"none"), listing.stderr), (3, ""))

    def test_listed_names_are_taken_and_others_are_not(self):
        Jack(self)
        listing = self.saol("devices")
        self.assertEqual(listing.stderr, "")
        self.assertRegex(listing.stdout.decode(), r"(?s)jack:peer +2 channels, 32000 Hz, default.*jack:peer:keyboard")
        self.saol("play", *self.piece, "--device", "jack:peer", "--midi-in", "jack:peer:keyboard")
        for option in "--device", "--midi-in", "--audio-in":
            result = self.saol("play", *self.piece, option, "absent", status=1)
            self.assertOneError(result.stderr, "there is no .* 'absent'; 'saol devices' lists them")

    def test_no_midi_system(self):
        Pulse(self)
        self.assertOneError(self.saol("play", *self.piece, "--midi-in", status=1).stderr, "no MIDI input: start")


if __name__ == "__main__":
    unittest.main()
