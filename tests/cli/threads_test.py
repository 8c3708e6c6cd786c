"""Compiling and rendering on several threads. `scripts/sanitize thread` runs this under ThreadSanitizer."""

import unittest

from harness import CommandTest

INSTRUMENTS = 6
# Each instrument is large enough to be compiled apart, and calls the services that may run on any thread.
INSTRUMENT = """
instr voice{0}(hz) {{
  table wave(harm, 256, 1, 0.{0});
  table re(empty, 64);
  table im(empty, 64);
  asig tone;
  ksig level;
  tone = lopass(oscil(wave, hz) + 0.1 * arand(1), 2000) + pluck(hz, 64, wave, 0.99, 100);
  level = fft(tone, re, im, 64) + rms(tone, 0.02);
  output(0.001 * (reverb(tone, 0.5) + flange(tone, 2, 50) + ifft(re, im, 64) + upsamp(level, wave)));
}}
"""
ORCHESTRA = "global { srate 32000; krate 250; }" + "".join(map(INSTRUMENT.format, range(INSTRUMENTS)))
SCORE = "".join(f"{note / 500} voice{note % INSTRUMENTS} 0.3 {200 + 7 * note}\n" for note in range(60)) + "0.5 end\n"


class ThreadsTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.piece = [self.write("piece.saol", ORCHESTRA), self.write("piece.sasl", SCORE), "--seed", "1"]

    def test_threads_that_compile_and_render_change_no_sample(self):
        alone = self.render(*self.piece, "--threads", "1", "--no-cache")
        for cache in "filled", "read":
            with self.subTest(cache):
                self.assertSameSound(self.render(*self.piece, "--threads", "4"), alone)


if __name__ == "__main__":
    unittest.main()
