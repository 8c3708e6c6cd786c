#!/usr/bin/python3
"""Checks that each target includes only its own headers and those of the libraries that it names directly, and that
no libraries use each other in a cycle. Tests may include anything.

A file belongs to the target that lists it or, for a header, the source of the same name. Any other belongs to the
largest target of the nearest folder that has one.
"""

import argparse
import graphlib
import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
CODE_SUFFIXES = {".c", ".cpp", ".h"}


@dataclass
class Target:
    name: str
    folder: Path
    sources: list[Path]
    uses: list[str]


class Project:
    def __init__(self, build: Path) -> None:
        described = json.loads((build / "targets.json").read_text())
        self.root = Path(described["root"]).resolve()
        self.targets: list[Target] = []
        for entry in described["targets"]:
            folder = Path(entry["folder"]).resolve()
            if not folder.is_relative_to(self.root / "tests"):
                sources = [(folder / source).resolve() for source in entry["sources"]]
                self.targets.append(Target(entry["name"], folder, sources, entry["uses"]))
        self.by_stem = {source.with_suffix(""): target for target in self.targets for source in target.sources}
        self.by_folder = {target.folder: target for target in sorted(self.targets, key=lambda t: len(t.sources))}

    def owner(self, file: Path) -> Target | None:
        if target := self.by_stem.get(file.with_suffix("")):
            return target
        return next((self.by_folder[folder] for folder in file.parents if folder in self.by_folder), None)

    def files(self) -> list[Path]:
        return sorted({file for folder in self.by_folder for file in folder.rglob("*") if file.suffix in CODE_SUFFIXES})

    def includes(self, file: Path) -> Iterator[tuple[int, Path]]:
        """The project's headers that a file names, each with the number of its line."""
        for number, line in enumerate(file.read_text().splitlines(), 1):
            if match := INCLUDE.match(line):
                candidates = [file.parent / match[1], self.root / match[1]]
                if header := next(filter(Path.is_file, candidates), None):
                    yield number, header.resolve()


def undeclared_includes(project: Project) -> Iterator[str]:
    for file in project.files():
        user = project.owner(file)
        assert user, "files() looks only in the folders of targets"
        for line, header in project.includes(file):
            used = project.owner(header)
            place = f"{file.relative_to(project.root)}:{line}"
            if used is None:
                yield f"{place}: error: {header.name} belongs to no library"
            elif used is not user and used.name not in user.uses:
                yield f"{place}: error: {header.name} belongs to {used.name}, which {user.name} does not name in USES"


def cycles(project: Project) -> Iterator[str]:
    try:
        graphlib.TopologicalSorter({target.name: target.uses for target in project.targets}).prepare()
    except graphlib.CycleError as error:
        yield f"error: libraries use each other in a cycle: {' -> '.join(reversed(error.args[1]))}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build folder")
    project = Project(parser.parse_args().build)

    errors = [*undeclared_includes(project), *cycles(project)]
    for error in errors:
        print(error)
    print(f"includes: {len(project.files())} files in {len(project.targets)} targets, {'failed' if errors else 'clean'}")
    return int(bool(errors))


if __name__ == "__main__":
    sys.exit(main())
