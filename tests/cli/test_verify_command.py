import json
from pathlib import Path

import pytest
from command_line import loadlang

pytestmark = pytest.mark.usefixtures("here")
MIDSHIPS = {"uld": "M01", "compartment": "main", "lane": "centre", "start": 352, "end": 448}


def verify(plan, *more):
    Path("plan.json").write_text(plan if isinstance(plan, str) else json.dumps(plan))
    return loadlang("verify", "freighter.load", "manifest.csv", "plan.json", *more)


def plan_of(*placements, **fields):
    return {"format": 1, "legs": [{"placements": list(placements)}], **fields}


def test_figures_are_worked_out_and_not_believed():
    ran = verify(plan_of(MIDSHIPS, profit=10**6), "--json")
    assert (ran.status, ran.json["profit"], ran.json["legs"][0]["cg"]) == (0, 6800, 400)


def test_each_broken_rule_is_listed_with_its_numbers():
    ran = verify(plan_of(MIDSHIPS | {"start": 710, "end": 806}))
    assert ran.status == 1
    assert "M01 at 710 to 806 is outside main, 0 to 800" in ran.out
    assert "758 in is 298 in past the limit of 460 in" in ran.out


def test_a_plan_in_other_units_is_converted():
    in_cm = plan_of(MIDSHIPS | {"start": 894.08, "end": 1137.92}, units={"length": "cm"})
    assert verify(in_cm, "--json").json["legs"][0]["cg"] == 400


def test_a_manifest_without_profits_is_verified_by_weight():
    Path("manifest.csv").write_text("id,type,weight_kg\nM01,PMC,3150\n")
    assert "--maximize weight" in verify(plan_of(MIDSHIPS)).err
    assert verify(plan_of(MIDSHIPS), "--maximize", "weight", "--json").json["profit"] == 3150


def test_a_table_of_positions_is_verified():
    Path("ulds.csv").write_text("id,type,weight_kg,profit\nU1,PMC,3000,1\n")
    for position, status in (("HL", 0), ("AL", 1)):
        Path("plan.csv").write_text(f"leg,uld,position\n1,U1,{position}\n")
        assert loadlang("verify", "md-11f", "ulds.csv", "plan.csv").status == status


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ('{"legs": [}', "plan.json:1:11"),
        ("[" * 100_000, "nested too deeply"),
        ([], "the plan has no `legs`"),
        (plan_of(format=2), "a newer loadlang"),
        ({"legs": []}, "no plan was found"),
        ({"legs": [{}, {}]}, "lists 2 legs, but the flight has 1"),
        ({"legs": [{"placements": 3}]}, "`legs[0].placements` is not a list"),
        (plan_of(MIDSHIPS | {"lane": ["left"]}), "`legs[0].placements[0].lane` is no lane"),
        (plan_of(MIDSHIPS | {"start": float("nan")}), "is not a station"),
        (plan_of(MIDSHIPS | {"end": "448"}), "is not a station"),
        (plan_of(MIDSHIPS | {"uld": None}), "is not text"),
        (plan_of({"uld": "M01", "position": "AL"}), "is loaded in rows"),
        (plan_of(units={"length": "kg"}), "no unit of length"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_malformed_plan_is_bad_input(plan, said):
    ran = verify(plan)
    assert ran.status == 2
    assert said in ran.err
