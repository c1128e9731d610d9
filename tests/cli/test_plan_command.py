import json
from pathlib import Path

import jsonschema
import pytest
from command_line import ROOT, loadlang

SCHEMA = json.loads((ROOT / "api" / "plan.schema.json").read_text())
STARTER = ("freighter.load", "manifest.csv")
pytestmark = pytest.mark.usefixtures("here")


def test_the_demo_plan_keeps_the_schema_and_verifies():
    flight = ("a330-200f", ROOT / "examples" / "demo.csv")
    ran = loadlang("plan", *flight, "--json")
    assert (ran.status, ran.err) == (0, "")
    plan = ran.json
    jsonschema.validate(plan, SCHEMA)
    assert plan["units"] == {"length": "in", "weight": "kg"}
    assert 0.99 * plan["bound"] <= plan["profit"] <= plan["bound"]
    assert plan["legs"][0]["cg"] == pytest.approx(750, abs=1)
    assert len(plan["legs"][0]["placements"]) + len(plan["left_behind"]) == 49
    Path("plan.json").write_text(ran.out)
    verified = loadlang("verify", *flight, "plan.json", "--json")
    assert (verified.status, verified.json["legs"]) == (0, plan["legs"])


def test_the_summary_shows_every_uld_and_the_figures():
    ran = loadlang("plan", *STARTER)
    ids = [line.split(",")[0] for line in Path("manifest.csv").read_text().splitlines()[1:]]
    expected = [
        *ids,
        "of the bound",
        "CG",
        "of 18,000",
        "Left behind",
        "not an approved load sheet",
    ]
    assert [text for text in expected if text not in ran.out] == []
    assert max(map(len, ran.out.splitlines())) <= 100


def test_one_seed_gives_one_plan_and_a_setting_another():
    first, again, lighter = (
        loadlang("plan", *STARTER, "--seed", 7, "--json", *more).json["legs"]
        for more in ((), (), ("--set", "max_load=9t"))
    )
    assert first == again
    assert lighter[0]["weight"] <= 9000 < first[0]["weight"]


def test_no_valid_plan_exits_1_and_names_the_obstacle():
    Path("empty.csv").write_text("id,type,weight_kg,profit\n")
    ran = loadlang("plan", "a330-200f", "empty.csv", "--json")
    jsonschema.validate(ran.json, SCHEMA)
    assert (ran.status, ran.json["legs"]) == (1, [])
    assert "bulk" in ran.json["obstacle"]
    assert "bulk" in ran.err


def test_a_replan_lists_its_moves():
    before = loadlang("plan", *STARTER, "--json", "--report", "old.json").json
    assert loadlang("plan", *STARTER, "--from", "old.json", "--json").json["moves"] == []
    gone = before["legs"][0]["placements"][0]
    rows = Path("manifest.csv").read_text().splitlines(keepends=True)
    Path("manifest.csv").write_text("".join(r for r in rows if not r.startswith(gone["uld"])))
    after = loadlang("plan", *STARTER, "--from", "old.json", "--json").json
    jsonschema.validate(after, SCHEMA)
    assert {"uld": gone["uld"], "leg": 1, "from": gone, "to": None} in after["moves"]


@pytest.mark.parametrize(
    ("report", "code"),
    [
        ("manifest.csv", "E0804"),
        ("link.csv", "E0804"),
        ("nowhere/plan.html", "E0803"),
        (".", "E0803"),
        ("plan.pdf", "E0812"),
    ],
)
def test_a_report_that_would_do_harm_is_refused(report, code):
    Path("link.csv").symlink_to("manifest.csv")
    manifest = Path("manifest.csv").read_bytes()
    ran = loadlang("plan", *STARTER, "--report", report)
    assert (ran.status, ran.out) == (2, "")
    assert code in ran.err
    assert Path("manifest.csv").read_bytes() == manifest


def test_users_text_cannot_drive_the_terminal():
    model = Path("freighter.load").read_text()
    Path("freighter.load").write_text(model.replace("Starter", "\u202eStarter"))
    Path("\x1b[2J.csv").write_text(
        "id,type,weight_kg,profit\nA\u202e,PMC,1,1\nB\u202e,PMC,99999,1\n"
    )
    ran = loadlang("plan", "freighter.load", "\x1b[2J.csv")
    assert "202e" in ran.out + ran.err
    assert not {"\x1b", "\u202e"} & set(ran.out + ran.err)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("a330-200", "manifest.csv"), "did you mean `a330-200f`?"),
        (("freigther.load", "manifest.csv"), "did you mean `freighter.load`?"),
        (("truck.load", "manifest.csv"), "describes no aircraft"),
        ((*STARTER, "--backend", "neel"), "did you mean `neal`?"),
        ((*STARTER, "--set", "maxload=1t"), "did you mean `max_load`?"),
        ((*STARTER, "--set", "max_load"), "needs a name, `=` and a value"),
        ((*STARTER, "--time-limit", "nan"), "no time limit"),
        ((*STARTER, "--noise", "0.1"), "--backend qpu-emulated"),
    ],
)
def test_bad_arguments_exit_2_with_a_cure(arguments, said):
    ran = loadlang("plan", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert said in ran.err


def test_new_overwrites_nothing():
    Path("manifest.csv").write_text("mine")
    assert loadlang("new").status == 2
    assert Path("manifest.csv").read_text() == "mine"
