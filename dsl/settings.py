"""Values given for params from outside the model, as with `--set NAME=VALUE`."""

from collections import ChainMap
from dataclasses import replace

from loadlang.dsl import syntax
from loadlang.dsl.checking.checker import check, misfit
from loadlang.dsl.checking.expressions import Context
from loadlang.dsl.checking.findings import Findings
from loadlang.dsl.checking.value_types import Amount, Members, Plain, Type, describe, spell
from loadlang.dsl.dependencies import dependencies
from loadlang.dsl.diagnostics import Diagnostic, LoadError, did_you_mean, error
from loadlang.dsl.linking import Linked
from loadlang.dsl.parser import parse_expression
from loadlang.dsl.program import Program
from loadlang.dsl.source import Source, Span
from loadlang.dsl.units import NUMBER
from loadlang.dsl.walking import free_names


def check_setting(program: Program, name: str, source: Source) -> syntax.Expression:
    """`source` as a value for the param `name`. Text for a text param needs no quotes."""
    if name not in program.params:
        listed = f"its params are: {', '.join(program.params) or 'none'}"
        message = f"`{program.source.name}` has no param `{name}` to set"
        raise error("E0201", message, hint=did_you_mean(name, program.params) or listed)
    wanted = program.param_types[name]
    if wanted in (Plain.TEXT, Plain.KEY) and not source.text.startswith('"'):
        return syntax.Text(source.text, span=Span(source, end_column=len(source.text) + 1))
    value = parse_expression(source)
    if free_names(value):
        message = f"`{name}` must be {describe(wanted)}, written out"
        raise error("E0310", message, value.span, _example(wanted, program))
    findings = Findings(program.units)
    typed = Context(findings, ChainMap()).typed(value)
    if findings.errors:
        raise LoadError(*findings.errors)
    if hint := misfit(typed, wanted, program.units):
        message = f"`{name}` must be {describe(wanted)}, but this is {describe(typed.type)}"
        raise error("E0310", message, value.span, hint)
    if _fits_anything(wanted):
        _check_in_place(program, replace(program.params[name], value=value), typed.type)
    return value


def _example(wanted: Type, program: Program) -> str:
    match wanted:
        case Amount(dimension):
            return f"give a value such as `{spell('5', dimension or NUMBER, program.units)}`"
        case Plain.FLAG:
            return "write `true` or `false`"
    return 'put text in double quotes, and lists in brackets: `["a", "b"]`'


def _fits_anything(type_: Type) -> bool:
    if isinstance(type_, Members):
        return _fits_anything(type_.member)
    return type_ in (Amount(None), Plain.UNKNOWN)


def _check_in_place(program: Program, param: syntax.Param, found: Type) -> None:
    """A default of `0` or `[]` says nothing of a unit: only the param's uses can."""
    linked = Linked(
        {**program.params, param.name.text: param, **program.tables, **program.stages},
        {block.kind.text: block for block in (program.aircraft, program.pipeline) if block},
    )
    findings = check(linked, dependencies(linked.definitions), program.units)
    if findings.errors or findings.chord_settings != program.chord_settings:
        message = f"the model cannot use {describe(found)} for `{param.name.text}`"
        notes = tuple((each.span, each.message) for each in findings.errors[:1] if each.span)
        hint = "give the value in the unit that its uses need"
        raise LoadError(Diagnostic("E0310", message, param.value.span, hint, notes))
