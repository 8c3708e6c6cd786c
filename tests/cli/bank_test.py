"""Banks from the command line: General MIDI songs, `sasbf()` (5.8.6.7.15) and the draft's `sbsynth`."""

import struct
import unittest
from pathlib import Path

import numpy as np

from harness import ROOT, CommandTest

BANK = "/usr/share/sounds/sf2/TimGM6mb.sf2"
RATE = 44100
HEADER = f"srate {RATE}; krate 100; outchannels 2;"
FLUTE = 73
# What the General MIDI synthesizer applies to its mix, and sasbf() does not.
OUTPUT_GAIN = 0.25


def song(*events: tuple[int, ...]) -> bytes:
    """Each event is a delta time in hundredths of a second, and a message."""
    track = b"".join(map(bytes, events)) + b"\0\xff\x2f\0"
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 50) + b"MTrk" + struct.pack(">I", len(track)) + track


def hertz(samples: np.ndarray) -> float:
    return np.abs(np.fft.rfft(samples[:, 0] * np.hanning(len(samples)), RATE)).argmax()


def between(samples: np.ndarray, start: float, end: float) -> np.ndarray:
    return samples[round(start * RATE) : round(end * RATE)]


class BankTest(CommandTest):
    def play(self, instruments: str, events: str | bytes, more_globals="") -> np.ndarray:
        orchestra = self.write("a.saol", f"global {{ {HEADER} {more_globals} }} {instruments}")
        score = self.write("a.sasl" if isinstance(events, str) else "a.mid", events)
        return self.render(orchestra, score, "--bank", BANK, "--strict").samples

    def test_sasbf_sounds_like_the_synthesizer_through_the_release(self):
        note = song((0, 0xC0, FLUTE), (0, 0x90, 69, 100), (50, 0x80, 69, 0))
        alone = self.render(self.write("alone.mid", note), "--bank", BANK, "--no-effects").samples
        played = self.play(f"instr i(key, vel) preset {FLUTE} {{ output({OUTPUT_GAIN} * sasbf(key, vel)); }}", note)
        self.assertGreater(np.abs(between(played, 0.52, 0.55)).max(), 1e-3)
        self.assertAlmostEqual(len(played) / RATE, len(alone) / RATE, delta=0.02)
        length = min(len(played), len(alone))
        np.testing.assert_allclose(played[:length], alone[:length], atol=1e-6)

    def test_sasbf_follows_the_controllers_of_its_channel(self):
        bend_range_of_an_octave = (0, 0xB0, 101, 0), (0, 0xB0, 100, 0), (0, 0xB0, 6, 12)
        events = song(*bend_range_of_an_octave, (0, 0x90, 81, 100), (50, 0xE0, 0, 0), (50, 0xB0, 7, 0), (50, 0x80, 81, 0))
        played = self.play(f"instr i(key, vel) preset 0 {{ output(sasbf(key, vel, {FLUTE}, 1)); }}", events)
        self.assertAlmostEqual(hertz(between(played, 0.1, 0.5)), 880, delta=9)
        self.assertAlmostEqual(hertz(between(played, 0.6, 1)), 440, delta=5)
        self.assertEqual(np.abs(between(played, 1.02, 1.5)).max(), 0)

    def test_sasbf_respects_an_assignment_to_midictrl(self):
        instrument = f"instr i() {{ if (itime > 0.3) {{ MIDIctrl[7] = 0; }} output(sasbf(69, 100, {FLUTE}, 1)); }}"
        played = self.play(instrument, "0 i 1\n1 end")
        self.assertGreater(np.abs(between(played, 0.2, 0.3)).max(), 0.01)
        self.assertEqual(np.abs(between(played, 0.35, 1)).max(), 0)

    def test_layers_extend_their_note_together(self):
        voice = f"sasbf(69, 100, {FLUTE}, 1)"
        one = self.play(f"instr i() {{ output({voice}); }}", "0 i 0.2")
        two = self.play(f"instr i() {{ output(({voice} + {voice}) / 2); }}", "0 i 0.2")
        self.assertGreater(len(one), 0.25 * RATE)
        np.testing.assert_array_equal(one, two)

    def test_notes_in_lanes_sound_as_they_do_alone(self):
        instrument = "instr i(key) { output(0.1 * sasbf(key, 90, 0, 1)); }"
        lines = [f"{0.03 * index} i 0.2 {50 + index}\n" for index in range(12)]
        together = self.play(instrument, "".join(lines) + "1 end")
        halves = sum(self.play(instrument, "".join(lines[first::2]) + "1 end") for first in (0, 1))
        self.assertGreater(np.abs(together).max(), 0.01)
        np.testing.assert_allclose(together, halves, atol=1e-6)

    def test_sbsynth_feeds_the_buses_of_its_sends(self):
        instruments = f"""
            instr i(key, vel) preset {FLUTE} {{ sbsynth(0, key, vel; dry, hall, doubler; 1); }}
            instr drop() {{ output(0); }}
            instr sends() {{ output(input[0], input[1]); }}"""

        def levels(reverb: int, chorus: int) -> np.ndarray:
            events = song((0, 0xC0, FLUTE), (0, 0xB0, 91, reverb), (0, 0xB0, 93, chorus), (0, 0x90, 69, 100), (30, 0x80, 69, 0))
            return np.abs(self.play(instruments, events, "send(drop; ; dry); send(sends; ; hall, doubler);")).max(axis=0)

        neither = levels(0, 0)
        self.assertEqual(list(levels(127, 0) > neither), [True, False])
        self.assertEqual(list(levels(0, 127) > neither), [False, True])

    def test_a_pitch_out_of_range_is_a_run_time_error(self):
        orchestra = self.write("a.saol", "instr i(key) {\n  asig x[2]; x = sasbf(key, 100, 0, 1); output(x[0]); }")
        files = orchestra, self.write("a.sasl", "0 i 0.1 200"), "--bank", BANK
        self.assertRegex(self.saol("render", *files, "--discard", "--strict", status=1).stderr, r"a\.saol:2:.*pitch")

    def test_rmid_plays_on_the_bank_inside_it(self):
        note = song((0, 0xC0, FLUTE), (0, 0x90, 69, 100), (20, 0x80, 69, 0))
        body = b"RMIDdata" + struct.pack("<I", len(note)) + note + bytes(len(note) % 2) + Path(BANK).read_bytes()
        inside = self.render(self.write("a.rmi", b"RIFF" + struct.pack("<I", len(body)) + body))
        self.assertSameSound(inside, self.render(self.write("a.mid", note), "--bank", BANK))

    def test_a_full_arrangement_is_loud_and_does_not_clip(self):
        arrangement = "/usr/share/games/openttd/baseset/openmsx/keep_on_rolling.mid"
        peak = np.abs(self.render(arrangement, "--bank", BANK, "--duration", 30).samples).max()
        self.assertTrue(0.1 < peak < 1, peak)

    def test_the_example_plays(self):
        files = ROOT / "examples/harbour.saol", ROOT / "examples/harbour.sasl"
        peak = np.abs(self.render(*files, "--bank", BANK, "--strict").samples).max()
        self.assertTrue(0.1 < peak < 1, peak)


if __name__ == "__main__":
    unittest.main()
