"""From a source to a checked program."""

from loadlang.dsl import syntax
from loadlang.dsl.dependencies import dependencies, prerequisites
from loadlang.dsl.diagnostics import LoadError, in_reading_order
from loadlang.dsl.linking import ReadUsed, link
from loadlang.dsl.parser import parse_expression
from loadlang.dsl.program import Program
from loadlang.dsl.source import Source
from loadlang.dsl.working_units import aircraft_units, working_units, written_units


def load_program(source: Source, read: ReadUsed) -> Program:
    """Parse `source` and the files it uses, merge them and check them."""
    linked = link(source, read)
    found = dependencies(linked.definitions)
    if errors := [*linked.errors, *found.errors]:
        raise LoadError(*in_reading_order(errors))
    definitions = linked.definitions.items()
    stages = {name: node for name, node in definitions if isinstance(node, syntax.Stage)}
    written = written_units([*linked.definitions.values(), *linked.blocks.values()])
    preferred = [*aircraft_units(linked.blocks.get("aircraft")), *written]
    return Program(
        source,
        working_units(preferred),
        frozenset(preferred),
        params={name: node for name, node in definitions if isinstance(node, syntax.Param)},
        tables={
            name: node
            for name, node in definitions
            if isinstance(node, syntax.Table | syntax.DerivedTable)
        },
        stages=stages,
        prerequisites=prerequisites(found, list(stages)),
        aircraft=linked.blocks.get("aircraft"),
        pipeline=linked.blocks.get("pipeline"),
    )


def check_setting(program: Program, name: str, source: Source) -> syntax.Expression:
    """The value of `--set name=source.text`."""
    return parse_expression(source)
