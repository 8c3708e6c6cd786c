#!/usr/bin/python3
"""Fills a new release's folder from the sources in it, with that release's own build. See README.md."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from interface import command_lines, json_members, linked_names, messages_of
from release import Piece, pieces_of


def run(folder: Path, *command: str | Path) -> subprocess.CompletedProcess:
    """Inputs are named relative to `folder`, since a compiled orchestra keeps their names."""
    result = subprocess.run(command, cwd=folder, capture_output=True)
    result.stderr = result.stderr.decode()
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))}\n{result.stderr}")
    return result


def write_lines(path: Path, lines: set[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in sorted(lines)))


def record_piece(saol: str, piece: Piece) -> None:
    render = run(piece.folder, saol, "render", *piece.sources, *piece.options, "--format", "f32", "-o", piece.sound)
    piece.messages.write_text(json.dumps(messages_of(render)) + "\n")
    for stream, options in piece.streams.items():
        run(piece.folder, saol, "encode", *piece.sources, *options, "-o", stream.name)
    if piece.compiled:
        run(piece.folder, saol, "compile", *piece.sources, "-o", piece.compiled.name)


def record_host(saol: str, libraries: Path, folder: Path) -> None:
    for orchestra in folder.glob("*.saol"):
        run(folder, saol, "compile", orchestra.name, "-o", f"{orchestra.stem}.so")
    for library in "saol-runtime", "saol":
        with tempfile.TemporaryDirectory() as scratch:
            host = Path(scratch) / "host"
            run(folder, "cc", "host.c", "-I.", f"-L{libraries}", f"-l{library}", f"-Wl,-rpath,{libraries}", "-o", host)
            write_lines(folder / f"lib{library}.txt", linked_names(host))
            sound = np.frombuffer(run(folder, host).stdout, np.float32).reshape(-1, 2)
    soundfile.write(folder / "expected.wav", sound, 8000, "FLOAT")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the release's folder")
    parser.add_argument("build", type=Path, help="a build folder with bin/saol and the libraries")
    arguments = parser.parse_args()
    release, build = arguments.release.resolve(), arguments.build.resolve()
    saol = str(build / "bin/saol")

    for piece in pieces_of(release):
        record_piece(saol, piece)
    record_host(saol, build / "lib", release / "host")
    write_lines(release / "commands.txt", command_lines(saol))
    write_lines(release / "json.txt", json_members(saol, release))


if __name__ == "__main__":
    main()
