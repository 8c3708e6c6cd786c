"""Holds this build to a release. RELEASE names its folder, and HOSTS the folder of its host's executables."""

import json
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

import numpy as np
from harness import SAOL, TIME_LIMIT_S, CommandTest, Sound
from interface import command_lines, json_members, linked_names, messages_of
from release import SOURCE_ENDINGS, Piece, pieces_of

RELEASE = Path(os.environ["RELEASE"])
HOST_FILES = RELEASE / "host"
HOSTS = Path(os.environ["HOSTS"])
# The order in which notes are summed depends on the processor.
SUMMING_TOLERANCE = 1e-6


def stored_lines(name: str) -> set[str]:
    return set((RELEASE / name).read_text().splitlines())


class Pieces(CommandTest):
    def setUp(self):
        super().setUp()
        self.pieces = pieces_of(RELEASE)
        self.streams = [(piece, stream) for piece in self.pieces for stream in piece.streams]
        self.assertTrue(self.streams)

    def expect_sound(self, piece: Piece, *arguments) -> subprocess.CompletedProcess:
        output = self.scratch / "rendered.wav"
        result = self.saol("render", *arguments, *piece.options, "--format", "f32", "-o", output)
        self.assertSameSound(Sound.read(output), Sound.read(piece.sound), SUMMING_TOLERANCE)
        return result

    def expect_sound_and_messages(self, piece: Piece, *arguments):
        result = self.expect_sound(piece, *arguments)
        self.assertEqual(messages_of(result), json.loads(piece.messages.read_text()))

    def test_sources_play(self):
        for piece in self.pieces:
            with self.subTest(piece.name):
                shutil.copytree(piece.folder, self.folder, dirs_exist_ok=True)
                self.expect_sound_and_messages(piece, *piece.sources)

    def test_compiled_orchestras_play_in_each_variant_without_their_sources(self):
        for piece in filter(lambda piece: piece.compiled, self.pieces):
            shutil.copy(piece.compiled, self.folder)
            for lanes in 16, 8, 1:
                with self.subTest(piece.name, lanes=lanes):
                    self.expect_sound_and_messages(piece, piece.compiled.name, "--lanes", lanes)

    def test_bitstreams_play(self):
        for piece, stream in self.streams:
            with self.subTest(stream.name):
                self.expect_sound(piece, self.write(stream.name, stream.read_bytes()))

    def test_bitstreams_decode(self):
        for piece, stream in self.streams:
            with self.subTest(stream.name):
                decoded = self.folder / stream.stem
                self.saol("decode", stream, "-o", decoded)
                self.expect_sound(piece, *sorted(path for path in decoded.iterdir() if path.suffix in SOURCE_ENDINGS))


class Hosts(CommandTest):
    LIBRARIES = ("saol", "saol-runtime")

    def test_the_host_plays_with_either_library(self):
        wanted = Sound.read(HOST_FILES / "expected.wav")
        for library in self.LIBRARIES:
            with self.subTest(library):
                result = subprocess.run([HOSTS / library], cwd=HOST_FILES, capture_output=True, timeout=TIME_LIMIT_S)
                self.assertEqual((result.returncode, result.stderr.decode()), (0, ""))
                samples = np.frombuffer(result.stdout, np.float32).reshape(-1, 2)
                self.assertSameSound(Sound(wanted.rate, samples), wanted, SUMMING_TOLERANCE)

    def test_the_host_calls_every_function(self):
        declared = set(re.findall(r"^SAOL_API .*?(saol_\w+)\(", (HOST_FILES / "saol.h").read_text(), re.M))
        called = {name.split("@")[0] for name in linked_names(HOSTS / "saol") if name.startswith("saol_")}
        self.assertIn("saol_render", declared)
        self.assertEqual(called, declared)

    def test_sonames_and_symbol_versions_are_kept(self):
        for library in self.LIBRARIES:
            self.assertEqual(linked_names(HOSTS / library), stored_lines(f"host/lib{library}.txt"))


class Interface(unittest.TestCase):
    def test_commands_and_options_are_kept(self):
        self.assertEqual(stored_lines("commands.txt") - command_lines(SAOL), set())

    def test_json_members_are_kept(self):
        self.assertEqual(stored_lines("json.txt") - json_members(SAOL, RELEASE), set())


if __name__ == "__main__":
    unittest.main()
