"""Files and places in them."""

from dataclasses import dataclass, field
from functools import lru_cache


@dataclass(frozen=True, slots=True)
class Source:
    """A named text. `text` is empty where there is none to quote, as for a workbook."""

    name: str
    text: str = field(default="", repr=False)


@dataclass(frozen=True, slots=True)
class Span:
    """A stretch of a source. Lines and columns count from 1; the end column is exclusive."""

    source: Source
    line: int = 1
    column: int = 1
    end_line: int = 1
    end_column: int = 1

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    @property
    def line_text(self) -> str:
        """The whole line on which the span starts."""
        lines = _lines(self.source.text)
        return lines[self.line - 1].rstrip("\r") if self.line <= len(lines) else ""

    @property
    def text(self) -> str:
        """What the span covers of that line."""
        end = self.end_column - 1 if self.end_line == self.line else None
        return self.line_text[self.column - 1 : end]


@lru_cache(maxsize=4)
def _lines(text: str) -> list[str]:
    return text.split("\n")
