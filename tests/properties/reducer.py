"""Shrinks a piece for as long as it fails in the same way."""

import re
from collections.abc import Iterator
from dataclasses import replace

from orchestras.piece import Piece
from player import Failure, Player

# Without these a loop or a performance would not end.
NEEDED_LINE = re.compile(r" *(}|(\w+) = (\2 [+-] \(?-?[\d.]+\)?|[\d.]+ \+ \2);|.* end)\n")


def smaller_texts(text: str) -> Iterator[str]:
    """Each without one line or block, or with one bracketed expression made simpler. The last come first."""
    lines = text.splitlines(keepends=True)
    for first in reversed(range(len(lines))):
        margin = re.match(" *", lines[first])[0]
        if not lines[first].endswith("{\n"):
            if not NEEDED_LINE.fullmatch(lines[first]):
                yield "".join(lines[:first] + lines[first + 1 :])
            continue
        last = lines.index(margin + "}\n", first)
        yield "".join(lines[:first] + lines[last + 1 :])
        if margin and margin + "} else {\n" not in lines[first:last]:
            yield "".join(lines[:first] + [line[2:] for line in lines[first + 1 : last]] + lines[last + 1 :])
    opened = []
    spans = []
    for bracket in re.finditer(r"[\w\[\]]*\(|\)", text):
        if bracket[0] != ")":
            opened.append(bracket.start())
        else:
            spans.append((opened.pop(), bracket.end()))
    for start, end in sorted(spans):
        # The rounding of outputs stays, or the order of summation would show.
        if not re.match(r"int\(.* \* 8192\)$|(output|outbus|return|table|send|route)", text[start:end]):
            for simpler in ["0.5", *re.findall(r"\b(?:[ikapg][\d_]+|p|q)\b", text[start:end])[:2]]:
                yield text[:start] + simpler + text[end:]


def reduce(player: Player, piece: Piece, failure: Failure) -> Piece:
    def still_fails(candidate: Piece) -> bool:
        try:
            player.compare(candidate, [failure.way])
        except Failure as other:
            return (other.way, other.kind) == (failure.way, failure.kind)
        return False

    before = None
    while piece != before:
        before = piece
        for part in "score", "orchestra":
            tried = 0
            while tried < len(texts := list(smaller_texts(getattr(piece, part)))):
                if still_fails(candidate := replace(piece, **{part: texts[tried]})):
                    piece = candidate
                else:
                    tried += 1
    return piece
