"""Plugins by name: ours, then those that installed packages declare as entry points."""

from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from loadlang.dsl.diagnostics import did_you_mean, error
from loadlang.dsl.source import Span

_BUILT_IN = {
    "positioning": {
        "row_search": "loadlang.runtime.plugins.row_search:position",
        "densest_first": "loadlang.runtime.plugins.densest_first:position",
    },
    "shear": {"cantilever": "loadlang.runtime.plugins.cantilever:shear_excess"},
    "rehandling": {"blocking_search": "loadlang.runtime.plugins.blocking_search:refine"},
}


def find_plugin(kind: str, name: str, span: Span) -> EntryPoint:
    """Where a plugin lives. Only installed code can be named, so a model brings none of its own."""
    group = f"loadlang.{kind}"
    if name in _BUILT_IN[kind]:
        return EntryPoint(name, _BUILT_IN[kind][name], group)
    installed: Mapping[str, EntryPoint] = {point.name: point for point in entry_points(group=group)}
    if name in installed:
        return installed[name]
    known = [*_BUILT_IN[kind], *installed]
    hint = did_you_mean(name, known) or f"install its package, or use one of: {', '.join(known)}"
    raise error("E0420", f"there is no {kind} plugin called `{name}`", span, hint)


def load_plugin(kind: str, name: str, span: Span) -> Any:
    point = find_plugin(kind, name, span)
    try:
        return point.load()
    except (ImportError, AttributeError) as cause:
        message = f"the {kind} plugin `{name}` does not load: {cause}"
        raise error("E0421", message, span, "reinstall the package that provides it") from cause
