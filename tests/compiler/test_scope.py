import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
from stage_text import scope_of

from loadlang.compiler.grounding import ground
from loadlang.compiler.scope import Scope
from loadlang.dsl.diagnostics import LoadError
from loadlang.dsl.parser import parse_expression
from loadlang.dsl.source import Source

DECLARATIONS = """
table items(id: key, weight: mass, family: text, tags: words, hot: flag, next: text)
table heavy[i in items if i.weight > 100 kg] { half = i.weight / 2 }
table pairs[a in items, b in items if a < b] { gap = b.weight - a.weight }
table unkeyed(size: number)
param limit = 2 * base
param base = 500 kg
stage pick {
  binary x[i in items if not i.hot]
}
table chosen[i in items if pick.x[i] == 1]
"""
ITEMS = [
    {"id": "b", "weight": 100, "family": "box", "tags": ("dry",), "hot": False, "next": "3"},
    {"id": "3", "weight": 301, "family": "box", "tags": (), "hot": True, "next": "a"},
    {"id": "a", "weight": 200, "family": "bag", "tags": ("dry", "x"), "hot": False, "next": "b"},
]


@pytest.fixture(scope="module")
def scope():
    return scope_of(DECLARATIONS, items=ITEMS, unkeyed=[{"size": 7}, {"size": 9}])


def expression(text):
    return parse_expression(Source("expression", text))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + 0.2", Fraction(3, 10)),
        ("1 / 3 * 3", 1),
        ("-2^2 + 0^0", -3),
        ("limit + 1 t + 1 lb", 2000 + Fraction("0.45359237")),
        ("true + true", 2),
        ("[mod(-1, 3), floor(-1.5), ceil(1.2), abs(-4)]", (2, -2, 2, 4)),
        ("[min(3, 1, 2), max([4, 6]), sum(1..4), count(items), count(3..2)]", (1, 6, 10, 3, 0)),
        ('"P" + 1 + "-" + 2.5', "P1-2.5"),
        ("[10, 20, 30][2]", 20),
        ("[i.id for i in heavy]", ("3", "a")),
        ("[i.half for i in heavy]", (Fraction(301, 2), 100)),
        ("[p.a.id + p.b.id for p in pairs]", ("b3", "ba", "3a")),
        ('pairs["b", 3].gap', 201),
        ("[items[i.next].weight for i in items]", (301, 200, 100)),
        ("items[3].weight + unkeyed[2].size", 310),
        ("[i in heavy for i in items]", (False, True, True)),
        ('[i == 3 or i == "a" for i in items]', (False, True, True)),
        ('count(i for i in items if "dry" in i.tags)', 2),
        ("[tag for i in items, tag in i.tags]", ("dry", "dry", "x")),
        ('["3" in 1..5, 6 in 1..5, 2.5 not in [2, 3]]', (True, False, True)),
        ("[any(i.hot for i in items), all(i.hot for i in items)]", (True, False)),
        ("[any(k > 0 for k in 1..0), all(k > 0 for k in 1..0)]", (False, True)),
        ("[6 / k if k > 0 else 0 for k in 0..2]", (0, 6, 3)),
        ("[k for k in 0..3 if k > 0 and 6 / k > 2]", (1, 2)),
        ("[i for i in 0..3, j in 0..3 if j < i and 6 / i > 2]", (1, 2, 2)),
        ("[i for i in 0..3, j in 1..i if 6 / i > 2]", (1, 2, 2)),
        ("sum(1 / k for k in 1..4)", Fraction(25, 12)),
    ],
)
def test_constants(scope, text, value):
    assert scope.value(expression(text)) == value


def test_whole_results_are_ints(scope):
    assert type(scope.value(expression("1 / 3 + 2 / 3"))) is int


def test_a_setting_replaces_a_param_and_all_that_rests_on_it(scope):
    changed = Scope(scope.program, settings={"base": expression("1 t")})
    assert (changed.value(expression("limit")), scope.value(expression("limit"))) == (2000, 1000)


def test_settings_that_lean_on_each_other_are_refused(scope):
    with pytest.raises(LoadError, match="E0524"):
        Scope(scope.program, settings={"base": expression("limit")}).value(expression("limit"))


def test_new_tables_do_not_see_what_was_derived_from_the_old(scope):
    count = expression("count(heavy)")
    assert scope.value(count) == 2
    assert scope.with_tables({"items": ITEMS[:2]}).value(count) == 1
    assert scope.value(count) == 2


def test_an_answer_feeds_derived_tables_and_a_filtered_variable_reads_zero(scope):
    model, ids = ground(scope, "pick"), expression("[i.id for i in chosen]")
    assert scope.with_answer(model, [0, 1]).value(ids) == ("a",)
    assert scope.with_answer(model, [0, 1]).with_answer(model, [1, 0]).value(ids) == ("b",)
    with pytest.raises(LoadError, match="E0514"):
        scope.value(ids)


def test_bindings_extend_the_outer_ones(scope):
    domain = expression("[0 for j in 1..i if j != 2]").domain
    assert list(scope.bindings(domain, {"i": 3})) == [{"i": 3, "j": 1}, {"i": 3, "j": 3}]
    assert list(scope.bindings(None, {"i": 3})) == [{"i": 3}]


def test_a_column_that_the_data_lacks_is_an_error_only_when_used(scope):
    bare = scope.with_tables({"items": [{"id": "a"}]})
    assert bare.value(expression("count(items)")) == 1
    with pytest.raises(LoadError, match="no `weight` for the row a"):
        bare.value(expression("count(heavy)"))


def test_a_scope_can_be_sent_to_another_process(scope):
    gaps = expression("[p.gap for p in pairs]")
    assert scope.value(gaps) == pickle.loads(pickle.dumps(scope)).value(gaps)


def test_grounding_imports_no_heavy_library():
    code = "import sys, loadlang.compiler.grounding; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
