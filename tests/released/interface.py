"""Describes what scripts and hosts rely on as sets of lines, so that a later build can be asked for a superset."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path


def output_of(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def options_in(usage: str) -> Iterator[str]:
    """Each spelling of each option, with VALUE if it takes one, or with each of its choices."""
    for spellings, value in re.findall(r"^  (-\S+)(?: ([A-Z]\S*)(?<![a-z]:))?(?= |$)", usage, re.M):
        choices = re.search(r":\{(.*)\}", value)
        for spelling in spellings.split(","):
            for choice in choices[1].split(",") if choices else ["VALUE" if value else ""]:
                yield f"{spelling} {choice}".strip()


def command_lines(saol: str) -> set[str]:
    overview = output_of(saol, "--help")
    lines = {f"saol {option}" for option in options_in(overview)}
    for command in re.findall(r"^  ([a-z]+)  ", overview, re.M):
        lines |= {f"saol {command} {option}" for option in options_in(output_of(saol, command, "--help"))}
    return lines


def members_of(value: object, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        for key, member in value.items():
            # A call tree's depth depends on where the samples fell.
            if key != "children" or "children" not in path:
                yield from members_of(member, f"{path}.{key}")
    elif isinstance(value, list):
        for element in value:
            yield from members_of(element, f"{path}[]")
    elif path.endswith(".version"):
        yield f"{path} = {value}"
    else:
        yield f"{path}: {'string' if isinstance(value, str) else 'boolean' if isinstance(value, bool) else 'number'}"


def json_members(saol: str, release: Path) -> set[str]:
    """The path and type of each member of the profiler's two reports."""
    profile = [saol, "profile", "profiled.saol", "profiled.sasl", "--no-cache", "--json", "-"]
    members: set[str] = set()
    for name, options in ("profile", ["--runs", "3"]), ("counts", ["--counts", "--duration", "0.1"]):
        members |= set(members_of(json.loads(output_of(*profile, *options, folder=release / "profiled")), name))
    return members


def linked_names(host: Path) -> set[str]:
    """The library and the versioned symbols that the loader must find for a host."""
    libraries = re.findall(r"NEEDED.*\[(libsaol.*)\]", output_of("readelf", "--dynamic", host))
    return {*libraries, *re.findall(r"saol_\S+", output_of("nm", "--dynamic", "--undefined-only", host))}


def messages_of(render: subprocess.CompletedProcess) -> dict[str, object]:
    """What an orchestra printed, and the places of its run-time errors."""
    return {"printed": render.stdout.decode(), "errors": re.findall(r"^(\S+): error: ", render.stderr, re.M)}
