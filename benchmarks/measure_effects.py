#!/usr/bin/python3
"""Measure the opcodes whose method is free, and print the tables of docs/effects.md. Needs python3-numpy."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

RATE = 48000


def render(saol: Path, body: str, seconds: float, settings: str = "") -> np.ndarray:
    """The frames of one note, in which `n` counts samples and `click` is an impulse of 1/2."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "probe.saol").write_text(
            f"global {{ srate {RATE}; krate 200; outchannels 2; {settings} }}"
            f"instr probe() {{ asig n, click; {body.replace('@', 'click = (n == 0) / 2;')} n = n + 1; }}"
        )
        (folder / "probe.sasl").write_text(f"0 probe {seconds}\n{seconds} end\n")
        command = [saol, "render", "probe.saol", "probe.sasl", "--strict", "--format", "f32", "-o", "out.wav"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        data = (folder / "out.wav").read_bytes()
    return np.frombuffer(data[data.index(b"data") + 8 :], "<f4").reshape(-1, 2).astype(float)


def decibels(power: float) -> float:
    return 10 * np.log10(power)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def decay_time(response: np.ndarray) -> float:
    """T30 of ISO 3382: twice the time in which the remaining energy falls from -5 to -35 dB."""
    remaining = np.cumsum(response[::-1] ** 2)[::-1] / np.sum(response**2)
    return 2 * np.count_nonzero((remaining < 10**-0.5) & (remaining > 10**-3.5)) / RATE


def around(response: np.ndarray, frequency: float) -> np.ndarray:
    """About a third of an octave."""
    octaves = np.log2(np.maximum(np.fft.rfftfreq(2 * len(response), 1 / RATE), 1) / frequency)
    spectrum = np.fft.rfft(response, 2 * len(response)) * np.exp(-((octaves * 4) ** 2))
    return np.fft.irfft(spectrum)[: len(response)]


def echo_density(response: np.ndarray, seconds: float) -> float:
    """Abel and Huang's measure over 20 ms, which is 1 for Gaussian noise."""
    window = response[int(seconds * RATE) :][: RATE // 50]
    return np.mean(np.abs(window) > window.std()) / 0.3173


def reverb(saol: Path) -> None:
    for seconds in (0.3, 1, 2, 8):
        response = 2 * render(saol, f"@ output(reverb(click, {seconds}));", seconds + 1)[:, 0]
        level, density = decibels(np.sum(response**2)), echo_density(response, 0.15)
        row(f"`reverb(x, {seconds})`", f"{decay_time(response):.2f} s", f"{level:+.1f} dB", f"{density:.2f}")
    for bands in ({250: 2.4, 1000: 1.9, 4000: 1.2, 8000: 0.8}, {200: 1, 1000: 3, 8000: 0.8}):
        pairs = ", ".join(f"{frequency}, {seconds}" for frequency, seconds in bands.items())
        response = 2 * render(saol, f"@ output(reverb(click, {pairs}));", 4)[:, 0]
        times = ", ".join(f"{decay_time(around(response, frequency)):.2f}" for frequency in bands)
        level, density = decibels(np.sum(response**2)), echo_density(response, 0.15)
        row(f"`reverb(x, {pairs})`", f"{times} s", f"{level:+.1f} dB", f"{density:.2f}")


def interpolation(saol: Path) -> None:
    """A table of 100 points is played 10 times a second, so every partial falls on a bin."""
    for cycles in (5, 10, 20, 25, 30, 40):
        cells = []
        for quality in (0, 1):
            body = f"table t(periodic, 100, {cycles}, 0.5, 0); output(oscil(t, 10));"
            power = np.abs(np.fft.rfft(render(saol, body, 0.1, f"interp {quality};")[:, 0]) * 4 / (RATE / 10)) ** 2
            images = np.delete(power, cycles).sum() / power[cycles]
            cells += [f"{decibels(power[cycles]):+.3f} dB", f"{decibels(images):.0f} dB"]
        row(cycles / 100, *cells)


def zipper(saol: Path) -> None:
    """What a 1 kHz tone gains above 4 kHz while a parameter jumps four times a second."""
    for statement in (
        "output(chorus(x, 0.5, 10 + 20 * jump));",
        "output(flange(x, 0.5, 10 + 80 * jump));",
        "spatialize(x, jump - 0.5, 0, 1 + jump);",
    ):
        body = f"table t(harm, 8192, 0.5); ksig jump; asig x; jump = kphasor(2) > 0.5; x = oscil(t, 1000); {statement}"
        samples = render(saol, body, 2)[:, 0]
        power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
        row(f"`{statement}`", f"{decibels(power[2 * 4000 :].sum() / power.sum()):.0f} dB")


def space(saol: Path) -> None:
    for degrees, metres in ((0, 1), (30, 1), (90, 1), (180, 1), (0, 10), (0, 100)):
        response = 2 * render(saol, f"@ spatialize(click, {np.radians(degrees):.6f}, 0, {metres});", 0.1)
        low, high = (np.abs(np.fft.rfft(response, axis=0)[index]) ** 2 for index in (10, 800))
        left, right = np.arange(len(response)) @ response / response.sum(axis=0) / RATE * 1000
        levels = (f"{decibels(power):.1f} dB" for power in low)
        row(f"{degrees}°, {metres} m", *levels, f"{left - right:.2f} ms", f"{decibels(high[1] / low[1]):.1f} dB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saol", type=Path, help="the executable to measure")
    saol = parser.parse_args().saol.resolve()
    for table in (reverb, interpolation, zipper, space):
        print(f"\n{table.__name__}")
        table(saol)


if __name__ == "__main__":
    main()
