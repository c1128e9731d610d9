"""What `loadlang check` says of each bad model. UPDATE_SNAPSHOTS=1 rewrites the snapshots."""

import os
import re
from pathlib import Path

import pytest

from loadlang.dsl.rendering import render
from loadlang.dsl.source import Source
from loadlang.runtime.inspection import inspect_source
from loadlang.runtime.programs import BUILT_IN

ROOT = Path(__file__).parents[2]
BAD_MODELS = ROOT / "tests" / "bad_models"
LANGUAGE_CODES = sorted(
    {
        code
        for path in (ROOT / "dsl").rglob("*.py")
        for code in re.findall(r'"([EW]\d{4})"', path.read_text(encoding="utf-8"))
    }
)


def snapshot_of(code):
    return BAD_MODELS / "snapshots" / f"{code}.txt"


@pytest.mark.parametrize("code", sorted(path.stem for path in BAD_MODELS.glob("*.load")))
def test_snapshot(code, monkeypatch):
    """A fault that takes data or a solver to find has no snapshot, and is tested at its source."""
    monkeypatch.chdir(BAD_MODELS)
    path, snapshot = Path(f"{code}.load"), snapshot_of(code)
    found = inspect_source(Source(path.name, path.read_text(encoding="utf-8")))
    said = "".join(f"{render(each)}\n\n" for each in found).replace(f"{BUILT_IN}{os.sep}", "")
    expected = said[:-1] if code in [each.code for each in found] else None
    if expected and os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(expected, encoding="utf-8")
    assert expected == (snapshot.read_text(encoding="utf-8") if snapshot.exists() else None)


@pytest.mark.parametrize("code", LANGUAGE_CODES)
def test_each_code_has_a_bad_model_a_snapshot_and_a_reference_entry(code):
    assert (BAD_MODELS / f"{code}.load").exists()
    assert f"[{code}]" in snapshot_of(code).read_text(encoding="utf-8")
    assert f"| {code} |" in (ROOT / "docs" / "diagnostics.md").read_text(encoding="utf-8")
