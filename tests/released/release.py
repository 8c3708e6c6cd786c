"""The layout of a release's folder, which README.md describes."""

from dataclasses import dataclass
from pathlib import Path

SOURCE_ENDINGS = (".saol", ".sasl", ".mid", ".sf2", ".dls")
STREAM_FORMS = {
    "iso": [],
    "raw": ["--raw"],
    "stripped": ["--strip"],
    "iso-streamed": ["--stream"],
    "raw-streamed": ["--raw", "--stream"],
}


@dataclass(frozen=True)
class Piece:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def sources(self) -> list[str]:
        return sorted(path.name for path in self.folder.iterdir() if path.suffix in SOURCE_ENDINGS)

    @property
    def options(self) -> list[str]:
        """Those of `render`. A file is named by its whole path, so that the piece plays from any folder."""
        listed = self.folder / "options.txt"
        words = listed.read_text().split() if listed.exists() else []
        return ["--seed", "1", *(str(self.folder / word) if word.endswith(".wav") else word for word in words)]

    @property
    def compiled(self) -> Path | None:
        """General MIDI has no orchestra."""
        return self.folder / f"{self.name}.so" if any(self.folder.glob("*.saol")) else None

    @property
    def streams(self) -> dict[Path, list[str]]:
        """Each with the options of `encode`. The opcodes of the draft have no tokens."""
        forms = {} if self.name == "draft" else STREAM_FORMS
        return {self.folder / f"{self.name}.{form}.mp4": options for form, options in forms.items()}

    @property
    def sound(self) -> Path:
        return self.folder / "expected.wav"

    @property
    def messages(self) -> Path:
        return self.folder / "expected.json"


def pieces_of(release: Path) -> list[Piece]:
    return [Piece(folder) for folder in sorted((release / "pieces").iterdir())]
