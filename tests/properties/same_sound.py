#!/usr/bin/python3
"""Checks that random pieces give the same samples and run-time errors however they are compiled."""

import argparse
import functools
import itertools
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from orchestras.piece import FAMILY_SIZE, random_piece
from player import DECODED, STREAM, UNCHECKED, Failure, Player
from reducer import reduce

WAYS = ["", "--lanes 1", "--lanes 4", "--lanes 8", "--lanes 16", UNCHECKED, STREAM, DECODED]


def report(player: Player, seeds: list[int], failure: Failure, options: argparse.Namespace) -> None:
    name = str(seeds[0]) if len(seeds) == 1 else f"{seeds[0]}-{seeds[-1]}"
    piece = random_piece(seeds)
    heading = f"seed {name}, {' '.join([failure.way or 'default', *piece.options])}: {failure.kind}"
    print(f"{heading} {failure.detail}", flush=True)
    if options.reduce:
        piece = reduce(player, piece, failure)
        print(piece.orchestra, piece.score, sep="\n", flush=True)
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
        (options.keep / f"{name}.saol").write_text(f"{piece.orchestra}// {heading}\n")
        (options.keep / f"{name}.sasl").write_text(piece.score)


def count_failures(player: Player, seeds: list[int], failure: Failure, options: argparse.Namespace) -> int:
    """Finds, by halving, which of the seeds that failed together fail alone, and reports them."""
    count = 0
    for half in (seeds[: len(seeds) // 2], seeds[len(seeds) // 2 :]) if len(seeds) > 1 else ():
        try:
            player.compare(random_piece(half), [failure.way])
        except Failure as narrower:
            count += count_failures(player, half, narrower, options)
    if count == 0:
        report(player, seeds, failure, options)
    return max(count, 1)


def try_family(seeds: list[int], options: argparse.Namespace) -> tuple[int, Counter[str]]:
    """Gives the number of failures and the statistics. Starting the command costs more than one piece does."""
    ways = options.ways or WAYS
    if options.rotate:
        ways = [ways[seeds[0] // FAMILY_SIZE % len(ways)]]
    with tempfile.TemporaryDirectory() as folder:
        player = Player(options.saol, Path(folder))
        try:
            player.compare(random_piece(seeds), ways)
        except Failure as failure:
            return count_failures(Player(options.saol, Path(folder)), seeds, failure, options), player.statistics
        return 0, player.statistics


def all_transforms_fired(statistics: Counter[str]) -> bool:
    idle = sorted(name for name, count in statistics.items() if count == 0)
    if idle or not statistics:
        print(f"never fired: {', '.join(idle) or 'any transform'}")
    return bool(statistics) and not idle


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saol", type=os.path.abspath, help="the executable")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--way", action="append", dest="ways", metavar="OPTIONS",
                        help=f"compare only this, as in --way='--lanes 8', --way= or --way={STREAM}")  # fmt: skip
    parser.add_argument("--rotate", action="store_true", help="give each family of seeds just one of the ways")
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--require-all-transforms", action="store_true", help="fail if a transform never fires")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the pieces that fail here")
    parser.add_argument("--reduce", action="store_true", help="shrink them first, and print them")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    seeds = range(options.first, options.first + options.count)
    families = [list(family) for _, family in itertools.groupby(seeds, lambda seed: seed // FAMILY_SIZE)]
    failed = 0
    statistics: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for failures, counts in pool.map(functools.partial(try_family, options=options), families):
            failed += failures
            statistics.update(counts)

    for name, count in sorted(statistics.items()):
        print(f"{count:10} {name}")
    is_covered = not options.require_all_transforms or all_transforms_fired(statistics)
    print(f"{options.count} pieces, {failed} failed")
    return 0 if is_covered and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
