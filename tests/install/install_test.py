"""What `cmake --install` and the Debian package give works away from the checkout."""

import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from harness import ROOT, Sound, environment, midi_file

BUILD = Path(os.environ.get("SAOL_BUILD", ROOT / "build"))
PLAYER = Path(__file__).resolve().parent / "player"


class Outside(unittest.TestCase):
    """Its tests share one folder outside the checkout."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)

    @classmethod
    def call(cls, *command, status=0, **variables) -> subprocess.CompletedProcess:
        result = subprocess.run(command, cwd=cls.folder, env=environment(cls.folder, **variables), capture_output=True)
        if result.returncode != status:
            raise AssertionError(f"{command}: status {result.returncode}\n{(result.stdout[-2000:] + result.stderr)}")
        return result

    @classmethod
    def text(cls, *command, **variables) -> str:
        return cls.call(*command, **variables).stdout.decode()

    @staticmethod
    def example(prefix: Path) -> list[Path]:
        return [prefix / "share/doc/saol/examples" / name for name in ("lanterns.saol", "lanterns.sasl")]

    def expect_working_command(self, prefix: Path):
        (self.folder / "song.mid").write_bytes(midi_file([60, 64, 67]))
        for files in (self.example(prefix), ["song.mid"]):
            self.call(prefix / "bin/saol", "render", *files, "--duration", "2", "-o", "out.wav")
            self.assertGreater(np.abs(Sound.read(self.folder / "out.wav").samples).max(), 0.01)
        self.assertTrue((prefix / "lib/saol/devices.so").is_file())


class Installed(Outside):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        # Installing at one place and using another shows that no file holds the prefix.
        cls.call("cmake", "--install", BUILD, "--strip", "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved")
        cls.runtime = next(cls.prefix.glob("lib*/**/libsaol-runtime.so"))
        cls.saol = cls.prefix / "bin/saol"
        cls.call(cls.saol, "compile", *cls.example(cls.prefix), "-o", "piece.so")
        cls.call(cls.saol, "render", "piece.so", "--format", "f32", "-o", "piece.wav")
        cls.wanted = Sound.read(cls.folder / "piece.wav").samples.ravel()

    def expect_piece(self, player: str, *files):
        samples = np.frombuffer(self.call(self.folder / player, *files).stdout, np.float32)
        self.assertGreater(np.abs(self.wanted).max(), 0.1)
        np.testing.assert_allclose(samples, self.wanted, rtol=0, atol=1e-6)

    def expect_runtime_alone(self, player: str):
        self.expect_piece(player, "piece.so")
        libraries = self.text("ldd", player)
        self.assertIn("libsaol-runtime.so", libraries)
        self.assertNotRegex(libraries, r"(?i)llvm|libsaol\.so")
        refusal = self.call(self.folder / player, *self.example(self.prefix), status=1)
        self.assertIn(b"no compiler", refusal.stderr)

    def test_command(self):
        self.expect_working_command(self.prefix)

    def test_find_package(self):
        self.call("cmake", "-S", PLAYER, "-B", "player", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.call("cmake", "--build", "player")
        self.expect_runtime_alone("player/player")
        self.expect_piece("player/compiling_player", *self.example(self.prefix))

    def test_pkg_config(self):
        folder = self.runtime.parent
        for library in ("saol-runtime", "saol"):
            flags = self.text("pkg-config", "--cflags", "--libs", library, PKG_CONFIG_PATH=str(folder / "pkgconfig"))
            compiler = os.environ.get("CC", "cc")
            self.call(compiler, PLAYER / "player.c", *shlex.split(flags), f"-Wl,-rpath,{folder}", "-o", library)
        self.expect_runtime_alone("saol-runtime")
        self.expect_piece("saol", *self.example(self.prefix))

    def test_runtime_library_is_small_and_free_of_llvm(self):
        self.assertLess(self.runtime.stat().st_size, 3_000_000)
        self.assertNotIn(b"N4llvm", self.runtime.read_bytes())
        self.assertIn(b"N4llvm", self.runtime.with_name("libsaol.so").read_bytes())

    def test_manuals_name_every_command_and_option(self):
        man_page = (self.prefix / "share/man/man1/saol.1").read_text().replace("\\-", "-")
        manual = "".join(page.read_text() for page in (self.prefix / "share/doc/saol/docs").glob("*.md"))
        commands = re.findall(r"^  (\w+) ", self.text(self.saol, "--help").partition("Subcommands:")[2], re.M)
        self.assertIn("render", commands)
        for command in commands:
            self.assertIn(f".SS {command}\n", man_page)
            for option in set(re.findall(r"--[a-z-]+", self.text(self.saol, command, "--help"))):
                with self.subTest(command=command, option=option):
                    self.assertTrue(option in man_page, "not in the man page")
                    self.assertTrue(option in manual, "not in docs/")


class Packaged(Outside):
    def test_debian_package(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("saol_*.deb")
        depends = self.text("dpkg-deb", "--field", package, "Depends")
        for needed in ("libsndfile1", "libspeexdsp1", "librtaudio6", "timgm6mb-soundfont", "binutils"):
            self.assertIn(needed, depends)
        self.assertNotRegex(depends, "llvm|libz3")
        self.call("dpkg-deb", "--extract", package, "root")
        self.expect_working_command(self.folder / "root/usr")


if __name__ == "__main__":
    unittest.main()
