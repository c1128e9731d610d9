"""The stages and plugins that an aircraft's `pipeline` block names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from loadlang.dsl.source import Span
from loadlang.runtime.plugins.registry import load_plugin


@dataclass(frozen=True)
class DeckStages:
    select: str
    partition: str


@dataclass(frozen=True)
class Pipeline:
    span: Span
    decks: Mapping[str, DeckStages]  # loaded in rows
    select: str | None  # fixed positions
    assign: str | None
    plugins: Mapping[str, tuple[str, Span]]  # by the setting that names each

    def plugin(self, setting: str) -> Any:
        """The plugin that `setting` names, imported now; None if the file names none."""
        if setting not in self.plugins:
            return None
        return load_plugin(setting.removeprefix("published_"), *self.plugins[setting])
