import shutil

import pytest
from command_line import ROOT, loadlang


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder with the starter aircraft and the truck model in it."""
    monkeypatch.chdir(tmp_path)
    assert loadlang("new").status == 0
    for file in (ROOT / "examples" / "models").glob("truck*"):
        shutil.copy(file, tmp_path)
    return tmp_path
