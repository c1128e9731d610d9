"""Tables as expressions see them: built from the caller's data, or derived from other tables."""

from collections.abc import Mapping, Sequence

from loadlang.compiler.evaluation.evaluator import Evaluator
from loadlang.compiler.evaluation.families import binder_columns, check_unique, declared_keys
from loadlang.compiler.evaluation.loops import declared_members
from loadlang.compiler.evaluation.values import Row, Table, Value, key_texts, keys
from loadlang.dsl import syntax
from loadlang.dsl.diagnostics import error


def declared_table(declaration: syntax.Table, data: Sequence[Mapping[str, Value]]) -> Table:
    name, span = declaration.name.text, declaration.name.span
    columns = [_key_column(name, c, data) for c in declaration.columns if c.type.text == "key"]
    columns = columns or [range(1, len(data) + 1)]
    texts = key_texts(columns, span)
    check_unique(name, texts, span)
    return Table(name, tuple(map(Row, keys(columns, span), texts, range(len(data)), data)))


def _key_column(
    table: str, column: syntax.Column, data: Sequence[Mapping[str, Value]]
) -> Sequence[Value]:
    name = column.name.text
    try:
        return [cells[name] for cells in data]
    except KeyError:
        message = f"the data of `{table}` has no `{name}`"
        raise error("E0512", message, column.span, "add that column to the table's data") from None


def derived_table(declaration: syntax.DerivedTable, evaluator: Evaluator) -> Table:
    domain = declaration.domain
    frame = declared_members(domain, "rows", evaluator.values)
    texts = declared_keys(declaration.name, domain, frame)
    own = {c.name.text: evaluator.values(c.value, frame) for c in declaration.columns}
    binders = binder_columns(domain, frame)
    rows = []
    for line, key in enumerate(keys(binders, domain.span)):
        cells = {name: frame[name][line] for name in frame.names}
        position = line
        if len(binders) == 1 and isinstance(source := binders[0][line], Row):
            cells.update(source.cells)
            position = source.position
        cells.update((name, column[line]) for name, column in own.items())
        rows.append(Row(key, texts[line], position, cells))
    return Table(declaration.name.text, tuple(rows))
