"""Markdown, or plain text for clients without it. Either way, text from a file stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

# Control characters, line separators, direction overrides and halves of surrogate pairs.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# The last three would start a bare link.
_ACTIVE = re.compile(r"[\\`*_\[\]<>&|#~$]|:(?=//)|(?<=www)\.|@", re.IGNORECASE)
_QUOTED = re.compile(r"`([^`]+)`")


def one_line(text: str, limit: int | None = None) -> str:
    line = _UNPRINTABLE.sub("\ufffd", " ".join(text.split()))
    return line if limit is None or len(line) <= limit else line[: limit - 1].rstrip() + "…"


def label(text: str) -> str:
    """For titles and notifications, where VS Code makes links of `[a](b)` and icons of `$(a)`."""
    return re.sub(r"(?<=[\]$])\(", " (", one_line(text))


def _fence(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


@dataclass(frozen=True, slots=True)
class Markup:
    markdown: bool
    is_rendered: bool = False

    def prose(self, text: str) -> str:
        """A sentence of the engine's, which may quote the file between backticks."""
        if not self.markdown:
            return one_line(text)
        pieces = _QUOTED.split(one_line(text))
        return "".join(
            self.code(piece) if index % 2 else _ACTIVE.sub(r"\\\g<0>", piece)
            for index, piece in enumerate(pieces)
        )

    def code(self, text: str) -> str:
        text = one_line(text)
        if not self.markdown or not text:
            return text
        fence, space = _fence(text, 1), " " * ("`" in text)
        return f"{fence}{space}{text}{space}{fence}"

    def strong(self, markup: str) -> str:
        return f"**{markup}**" if self.markdown else markup

    def block(self, lines: Sequence[str], language: str) -> str:
        text = "\n".join(_UNPRINTABLE.sub("\ufffd", line) for line in lines)
        if not self.markdown:
            return text
        fence = _fence(text, 3)
        return f"{fence}{language}\n{text}\n{fence}"

    def lines(self, lines: Sequence[str]) -> str:
        return ("  \n" if self.markdown else "\n").join(lines)

    def bullets(self, items: Sequence[str]) -> str:
        return "\n".join(f"- {item}" for item in items)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """Cells are markup already. They are padded, since terminal editors show a table as it is."""
        gap = "&emsp;" * (self.markdown and self.is_rendered)  # VS Code leaves none between columns.
        cells = [[header[0], *(gap + cell for cell in header[1:])], *map(list, rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        padded = [[cell.rjust(width) for cell, width in zip(row, widths, strict=True)] for row in cells]
        if not self.markdown:
            return "\n".join("  ".join(row) for row in padded)
        padded.insert(1, ["-" * (width - 1) + ":" for width in widths])
        return "\n".join(f"| {' | '.join(row)} |" for row in padded)

    def cell(self, text: str) -> str:
        """Text for a table. Not a code span: a bar within one would still end the cell."""
        return _ACTIVE.sub(r"\\\g<0>", one_line(text)) if self.markdown else one_line(text)

    def paragraphs(self, *paragraphs: str) -> str:
        return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)

    def sections(self, sections: Sequence[str]) -> str:
        return ("\n\n---\n\n" if self.markdown else "\n\n").join(sections)
