"""Files and places in them."""

from dataclasses import dataclass, field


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
        lines = self.source.text.split("\n")
        return lines[self.line - 1].rstrip("\r") if self.line <= len(lines) else ""
