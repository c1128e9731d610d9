"""Files as users stored them. Every release must read these, so they are never edited."""

import json
from pathlib import Path

import jsonschema
import pytest
from command_line import ROOT, loadlang

FLIGHTS = {
    "freighter.plan.json": ("freighter.load", "manifest.csv"),
    "md11f.plan.json": ("md-11f", "md11f.csv", "--legs", "md11f.legs.csv"),
}


@pytest.fixture(autouse=True)
def among_the_stored_files(monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("format_1"))


@pytest.mark.parametrize(("name", "flight"), FLIGHTS.items())
def test_a_stored_plan_keeps_its_meaning(name, flight):
    stored = json.loads(Path(name).read_text())
    jsonschema.validate(stored, json.loads((ROOT / "api" / "plan.schema.json").read_text()))
    verdict = loadlang("verify", *flight, name, "--json").json
    assert (verdict["valid"], verdict["profit"]) == (True, stored["profit"])
    assert verdict["cost"] == pytest.approx(stored["cost"])
    assert loadlang("plan", *flight, "--from", name, "--json").json["moves"] == []


def test_a_stored_model_keeps_its_optimum_and_its_labels():
    result = loadlang("solve", "truck.load", "--backend", "highs", "--json").json
    assert result["objective"] == 163
    stored = json.loads(Path("truck.bqm.json").read_text())
    assert result["values"].keys() <= set(stored["variable_labels"])
