"""Programs and diagnostics from `.load` text in memory."""

from loadlang.dsl.analysis import analyse
from loadlang.dsl.diagnostics import error
from loadlang.dsl.loader import load_program
from loadlang.dsl.source import Source

ITEMS = "table items(id: key, weight: mass, profit: number, family: text, tags: words, hot: flag)\n"

EVERYTHING = (
    ITEMS
    + """\
param capacity = 900 kg assumed  # a comment
param names = ["a", "b\\"", "P" + 1]
table chosen[i in items if pick.x[i] == 1] { half = i.weight / 2 }
table pairs[i in items, k in 1..3]

stage pick {
  binary x[i in items], a, b
  binary y[i in items, k in 1..3 if i.hot and "cold" not in i.tags]
  integer n[k in 1..3] in -1..7
  let load[k in 1..3] = sum(i.weight * y[i, k] for i in items)
  maximize sum(i.profit * x[i] for i in items) + 3 * a * b - (a - b)^2
  knapsack payload: sum(i.weight * x[i] for i in items) <= capacity with penalty = 10
  parity pairs: sum(x[i] for i in items if i.family == "pallet") is even
  exclusive one_of: a, b
  exclusive once[i in items]: y[i, k] for k in 1..3
  aft_bay tail: sum(125 in * x[i] for i in items) before 1212 in
  require enough: 0.5 * a + n[1] >= (2 if count(names) > 1 else mod(7, 2))
  soft level: load[1] == load[2] with cost = 3 / 1 kg, encoding = "slack"
}

extend stage pick {
  require more: a + b >= 1
}

stage split {
  binary back[c in chosen]
  minimize (sum(c.half * back[c] for c in chosen) - 50 % * max(capacity, 1 t))^2
}

aircraft "Trainer" {
  units { length = "in", weight = "kg" }
  deck main {
    aft_bay = 1212 in assumed
    type PMC { abreast = 125 in, alone = true } sourced
    position for i in 1..11 { name = "P" + i, arm = i * 1 m, types = ["PMC"] }
  }
  balance { target = 25 %MAC }
}

pipeline { select = pick }
"""
)


def reader(files):
    def read(path, user, span):
        if path not in files:
            raise error("E0800", f"cannot read `{path}`", span, "check the path")
        return Source(path, files[path])

    return read


def program_of(text, **files):
    return load_program(Source("model.load", text), reader(files))


def errors_in(text, **files):
    return analyse(Source("model.load", text), reader(files)).errors


def in_stage(statements):
    """A model whose statements start on line 5."""
    head = f"{ITEMS}param capacity = 900 kg\nstage s {{\nbinary a, b, x[i in items]\n"
    return f"{head}{statements}\n}}\n"
