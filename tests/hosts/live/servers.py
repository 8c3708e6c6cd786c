"""Sound servers without a sound card, each private to one test, that record what they are played."""

import fcntl
import itertools
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
from harness import SAOL

PATIENCE_S = 60
JACK_PEER = Path(SAOL).parent.parent / "tests/bin/jack_peer"


def wait_for(what: str, condition):
    """Gives the first true result. No test waits for a time, so a slow machine only makes it slower."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.02)
    return result


def isolation(folder: Path) -> dict[str, str]:
    """An environment in which no server or card can be reached but those that are started in `folder`."""
    (folder / "alsa.conf").touch()
    nowhere = f"unix:path={folder}/none"
    return {
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "XDG_CONFIG_HOME": str(folder),
        "DISPLAY": "",
        "PULSE_SERVER": f"unix:{folder}/pulse.sock",
        "JACK_DEFAULT_SERVER": f"saol-{os.getpid()}-{folder.name}",
        "JACK_NO_START_SERVER": "1",
        "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
        "DBUS_SESSION_BUS_ADDRESS": nowhere,
        "DBUS_SYSTEM_BUS_ADDRESS": nowhere,
    }


class Server:
    def __init__(self, test, rate: int, channels: int):
        self.test, self.rate, self.channels = test, rate, channels
        self.recording = test.scratch / "recording.raw"
        self.daemon = None

    def launch(self, *command, **more) -> subprocess.Popen:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(list(map(str, command)), **{**quiet, **more})
        self.test.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process: subprocess.Popen):
        with process:
            if process.stdin:
                process.stdin.close()  # JACK would wait for a client that has not said goodbye.
            else:
                process.terminate()
            try:
                process.wait(PATIENCE_S)
            except subprocess.TimeoutExpired:
                process.kill()

    def quit(self):
        self.daemon.send_signal(signal.SIGTERM)

    def frames(self) -> int:
        return self.recording.stat().st_size // (4 * self.channels) if self.recording.exists() else 0

    def heard(self) -> np.ndarray:
        """From the first sound on, a row for each frame."""
        samples = np.fromfile(self.recording, np.float32, self.frames() * self.channels)
        samples = samples.reshape(-1, self.channels)
        sounding = np.flatnonzero(samples.any(axis=1))
        return samples[sounding[0] if len(sounding) else len(samples) :]

    def hear(self, frames: int) -> np.ndarray:
        wait_for(f"{frames} frames of sound", lambda: len(self.heard()) >= frames)
        return self.heard()


class Jack(Server):
    """Its one device is tests/hosts/live/jack_peer.cpp. It waits for a late client, so no frame is ever lost."""

    def __init__(self, test, rate=32000, channels=2):
        super().__init__(test, rate, channels)
        name, claim = self.claim_name()
        test.addCleanup(claim.close)
        os.environ["JACK_DEFAULT_SERVER"] = name
        driver = ["-d", "dummy", "-C", 0, "-P", 0, "-r", rate, "-p", 512]
        options = ["--no-realtime", "-n", name, "-t", PATIENCE_S * 1000]
        self.daemon = self.launch("jackd", *options, *driver, pass_fds=[claim.fileno()])
        self.peer = None
        wait_for("JACK", self.join)

    @staticmethod
    def claim_name():
        """A machine has room for eight servers, and one that is killed keeps its place until its name is used
        again. So the tests share a few names, each held by a lock."""
        for number in itertools.count():
            name = f"saol-test-{os.getuid()}-{number}"
            claim = open(f"/dev/shm/{name}.lock", "a")
            try:
                fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return name, claim
            except BlockingIOError:
                claim.close()

    def join(self) -> bool:
        self.test.assertIsNone(self.daemon.poll(), "jackd has exited")
        if not self.peer or self.peer.poll() is not None:
            self.peer = self.launch(JACK_PEER, self.recording, self.channels, stdin=subprocess.PIPE, bufsize=0)
        return self.frames() > 0

    def send_midi(self, *messages: str):
        self.peer.stdin.write("".join(message + "\n" for message in messages).encode())


class Pulse(Server):
    """Its one sink is called "out"."""

    def __init__(self, test, rate=32000, channels=2):
        super().__init__(test, rate, channels)
        sink = f"sink_name=out format=float32le channels={channels} rate={rate} norewinds=1"
        self.daemon = self.launch(
            *"pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes".split(),
            *"--realtime=no --high-priority=no".split(),
            *["-L", f"module-null-sink {sink}"],
            *["-L", f"module-native-protocol-unix socket={test.scratch}/pulse.sock auth-anonymous=1"],
        )
        wait_for("PulseAudio", lambda: subprocess.run(["pactl", "info"], capture_output=True).returncode == 0)
        with self.recording.open("wb") as file:
            options = f"--raw --format=float32le --channels={channels} --rate={rate} --latency-msec=20"
            self.launch("parec", "-d", "out.monitor", *options.split(), stdout=file)
        wait_for("the recorder", self.frames)
