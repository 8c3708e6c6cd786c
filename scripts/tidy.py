#!/usr/bin/python3
"""Runs clang-tidy on every file of a build, a target at a time.

clang-tidy spends four seconds on the standard headers of each file, and a tenth of that on the file itself. So
the files of a target are joined into one. Where they cannot be, each half is tried alone.
"""

import argparse
import bisect
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SMALL_TARGET = 4
UNNAMED_NAMESPACE = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.M | re.S)
# What each program defines for itself.
ENTRY_POINT = re.compile(r"^\S.* (main|LLVMFuzzer\w+)\(", re.M)
DECLARED_NAME = re.compile(
    r"^(?:(?:struct|class|enum class|enum|using|concept) (\w+)(?![\w:])"
    r"|(?!namespace|template|using|static_assert)[\w\[][^=({\n]*?[ *&](\w+)(?:[({;\[]| =))",
    re.M,
)


@dataclass
class Batch:
    flags: list[str]
    files: list[Path]


def lint_flags(command: str) -> list[str]:
    """The flags that bear on meaning, one word each. A precompiled header may not have been built yet."""
    words = shlex.split(command)
    flags = [f"-isystem{folder}" for flag, folder in zip(words, words[1:]) if flag == "-isystem"]
    return flags + [word for word in words if word.startswith(("-D", "-I", "-m", "-std"))]


def target_of(command: str) -> str:
    """By the object file's folder: that of a precompiled header names another target."""
    match = re.search(r" -o \S*CMakeFiles/(\S+?)\.dir/", command)
    assert match, f"not a command of CMake's: {command}"
    return match[1]


def read_batches(build: Path, folders: list[Path]) -> list[Batch]:
    """One for each target, but the small targets of one folder share theirs."""
    commands: dict[Path, str] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"]).resolve()
        if not file.is_relative_to(build) and any(map(file.is_relative_to, folders)):
            commands.setdefault(file, entry["command"])
    targets = {file: target_of(command) for file, command in commands.items()}
    sizes = Counter(targets.values())

    batches: dict[tuple[str | Path, str], Batch] = defaultdict(lambda: Batch([], []))
    for file, command in commands.items():
        group: str | Path = targets[file] if sizes[targets[file]] >= SMALL_TARGET else file.parent
        batch = batches[group, file.suffix]
        batch.files.append(file)
        batch.flags += [flag for flag in lint_flags(command) if flag not in batch.flags]
    return list(batches.values())


def private_names(text: str) -> set[str]:
    bodies = UNNAMED_NAMESPACE.findall(text)
    names = {a or b for body in bodies for a, b in DECLARED_NAME.findall(body)}
    return (names | set(ENTRY_POINT.findall(text))) - {"enum", "namespace", "operator"}


def keep_apart(texts: list[str]) -> list[str]:
    """Numbers each name that is private to several of the files, and keeps only the first of a `using enum`."""
    names = [private_names(text) for text in texts]
    uses = Counter(name for each in names for name in each)
    renamed: list[str] = []
    for index, text in enumerate(texts):
        for name in names[index]:
            if uses[name] > 1:
                text = re.sub(rf'(?<![\w./"])(?<!->)(?<!::){name}\b', f"{name}{index}", text)
        for line in re.findall(r"^using enum .*", text, re.M):
            if any(f"\n{line}" in earlier for earlier in renamed):
                text = text.replace(f"\n{line}", "\n")
        renamed.append(text)
    return renamed


def run_tidy(file: Path, flags: list[str]) -> subprocess.CompletedProcess[str]:
    command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    return subprocess.run([*command, file, "--", *flags], capture_output=True, errors="replace")


def findings(batch: Batch) -> str:
    if len(batch.files) == 1:
        result = run_tidy(batch.files[0], batch.flags)
        return result.stdout + result.stderr if result.returncode != 0 else ""

    texts = keep_apart([file.read_text() for file in batch.files])
    with tempfile.TemporaryDirectory() as scratch:
        joined = Path(scratch) / f"joined{batch.files[0].suffix}"
        joined.write_text("".join(texts))
        result = run_tidy(joined, batch.flags)
    if result.returncode == 0:
        return ""
    clash = re.search(r"error: (.*) \[clang-diagnostic-error\]", result.stdout)
    if clash or not result.stdout:
        print(f"{batch.files[0].parent}: splitting the batch: {clash[1] if clash else result.stderr}", flush=True)
        half = len(batch.files) // 2
        return "".join(findings(Batch(batch.flags, part)) for part in (batch.files[:half], batch.files[half:]))

    starts = [0]
    for text in texts:
        starts.append(starts[-1] + text.count("\n"))

    def original(place: re.Match[str]) -> str:
        index = bisect.bisect_left(starts, int(place[1])) - 1
        return f"{batch.files[index]}:{int(place[1]) - starts[index]}"

    return re.sub(rf"{re.escape(str(joined))}:(\d+)", original, result.stdout)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a folder with compile_commands.json")
    parser.add_argument("folders", type=Path, nargs="*", default=[ROOT], help="check only the files under these")
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_intermixed_args()

    batches = read_batches(arguments.build.resolve(), [folder.resolve() for folder in arguments.folders])
    batches.sort(key=lambda batch: -sum(file.stat().st_size for file in batch.files))
    failed = not batches
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for text in pool.map(findings, batches):
            print(text, end="", flush=True)
            failed = failed or bool(text)
    files = sum(len(batch.files) for batch in batches)
    print(f"clang-tidy: {files} files in {len(batches)} batches, {'failed' if failed else 'clean'}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
