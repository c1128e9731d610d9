"""The passes from text to checked declarations, carried as far as errors allow."""

from dataclasses import dataclass

from loadlang.dsl import syntax
from loadlang.dsl.checking.checker import check
from loadlang.dsl.checking.findings import Findings
from loadlang.dsl.checking.unused import unused
from loadlang.dsl.dependencies import Dependencies, dependencies
from loadlang.dsl.diagnostics import Diagnostic, in_reading_order
from loadlang.dsl.limits import MAX_ERRORS
from loadlang.dsl.linking import Linked, ReadUsed, link
from loadlang.dsl.source import Source
from loadlang.dsl.working_units import stated_units, working_units

# What may only seem a mistake while a statement or a file is missing.
_ABSENCES = ("E0201", "E0206", "E0210")


@dataclass(frozen=True)
class Analysis:
    linked: Linked
    order: Dependencies
    stated_units: list[str]
    findings: Findings
    errors: tuple[Diagnostic, ...]
    warnings: tuple[Diagnostic, ...]


def analyse(source: Source, read: ReadUsed) -> Analysis:
    """Never raises: an editor needs what can be known of a broken file."""
    linked = link(source, read)
    order = dependencies(linked.definitions)
    units = stated_units([*linked.definitions.values(), *linked.overridden], linked.blocks)
    findings = check(linked, order, working_units(units))
    sure = (each for each in findings.errors if linked.complete or each.code not in _ABSENCES)
    errors = in_reading_order([*linked.errors, *sure])[:MAX_ERRORS]
    has_stages = any(isinstance(each, syntax.Stage) for each in linked.definitions.values())
    warnings = unused(findings, source.name, is_library=not (has_stages or linked.blocks))
    return Analysis(
        linked, order, units, findings, errors, () if errors else in_reading_order(warnings)
    )
