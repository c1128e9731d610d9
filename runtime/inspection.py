"""Everything that can be said of a `.load` file without a manifest or other data."""

from loadlang.dsl.diagnostics import Diagnostic, LoadError
from loadlang.dsl.loader import load_program
from loadlang.dsl.source import Source
from loadlang.runtime.aircraft.building import build_aircraft
from loadlang.runtime.aircraft.pipeline import build_pipeline
from loadlang.runtime.programs import open_scope, read_used


def inspect_source(source: Source) -> tuple[Diagnostic, ...]:
    warnings: tuple[Diagnostic, ...] = ()
    try:
        program = load_program(source, read_used)
        warnings = program.warnings
        if program.aircraft:
            scope = open_scope(program)
            build_pipeline(scope, build_aircraft(scope))
    except LoadError as fault:
        return (*fault.diagnostics, *warnings)
    return warnings
