"""Small pieces that several tests play."""

TONE = """\
// A sine.
global {
  srate 8000;
  krate 100;
  table wave(harm, 256, 1);
}
instr tone(hz, level) {
  imports table wave;
  output(oscil(wave, hz) * level);
}
"""

TUNE = """\
0 tone 0.25 440 0.5
0.25 tone 0.25 1000 0.25
0.5 end
"""

THROUGH = """\
global {{ {settings} send(through; ; input_bus); }}
instr through() {{ output(input); }}
"""
