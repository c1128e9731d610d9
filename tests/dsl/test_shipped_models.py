from pathlib import Path

import pytest

from loadlang.dsl.formatter import format_source
from loadlang.dsl.source import Source

ROOT = Path(__file__).parents[2]
SHIPPED = [
    path.relative_to(ROOT).as_posix()
    for folder in ("aircraft_models", "examples", "cli/templates")
    for path in sorted((ROOT / folder).rglob("*.load"))
]


@pytest.mark.parametrize("name", SHIPPED)
def test_is_formatted(name):
    text = (ROOT / name).read_text(encoding="utf-8")
    assert format_source(Source(name, text)) == text, f"run `loadlang fmt {name}`"
