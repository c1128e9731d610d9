import re
import runpy
from pathlib import Path

import pytest

import loadlang

EXAMPLES = Path(__file__).parents[2] / "examples"
each_model = pytest.mark.parametrize(
    "model", sorted(EXAMPLES.glob("models/*.load")), ids=lambda path: path.stem
)


def expected_objective(model):
    (stated,) = re.findall(r"^# Expected objective: (\S+)$", model.read_text("utf-8"), re.MULTILINE)
    return pytest.approx(float(stated))


@each_model
def test_the_default_back_end_reaches_the_expected_objective(model):
    assert loadlang.solve(model).objective == expected_objective(model)


@each_model
def test_highs_proves_the_expected_objective(model):
    result = loadlang.solve(model, backend="highs")
    assert (result.status, result.objective) == ("optimal", expected_objective(model))


def test_the_script_decodes_the_trucks_best_load_from_a_dimod_sampler(capsys):
    runpy.run_path(str(EXAMPLES / "sample_with_dimod.py"))
    objective, chosen = capsys.readouterr().out.splitlines()
    assert float(objective.split()[1]) == expected_objective(EXAMPLES / "models" / "truck.load")
    assert chosen.startswith("chosen: x[")
