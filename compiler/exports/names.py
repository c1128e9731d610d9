"""Names that every LP and MPS reader accepts, kept as close to the labels as the formats allow."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

_LONGEST = 80
_PUNCTUATION = str.maketrans("[]*", "()&")
_FORBIDDEN = re.compile(r"[^A-Za-z0-9_(),.&]")
# Readers take these for section headers, in any letter case.
_KEYWORDS = frozenset(
    [
        "min",
        "minimize",
        "minimise",
        "minimum",
        "max",
        "maximize",
        "maximise",
        "maximum",
        "st",
        "st.",
        "s.t.",
        "subject",
        "such",
        "to",
        "that",
        "bound",
        "bounds",
        "free",
        "bin",
        "binary",
        "binaries",
        "gen",
        "general",
        "generals",
        "int",
        "integer",
        "integers",
        "semi",
        "semis",
        "semicontinuous",
        "sos",
        "sos1",
        "sos2",
        "s1",
        "s2",
        "lazy",
        "user",
        "cuts",
        "constraints",
        "pwlobj",
        "scenario",
        "delayed",
        "name",
        "objsense",
        "rows",
        "columns",
        "rhs",
        "ranges",
        "marker",
        "quadobj",
        "qmatrix",
        "qsection",
    ]
)
# Readers take these for the start of a number.
_NUMERIC = re.compile(r"[0-9.e(),&]|inf|nan|$", re.IGNORECASE)


def portable_names(labels: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """A different name for each label. Labels that come out alike are numbered `~2`, `~3`, …"""
    uses = Counter(reserved)
    names = []
    for name in map(_portable, labels):
        uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name}~{uses[name]}")
    return names


def legend(labels: Iterable[str], names: Iterable[str]) -> Iterator[str]:
    """One line of ASCII for each name from which its label cannot be read back."""
    for label, name in zip(labels, names, strict=True):
        if name != label.translate(_PUNCTUATION):
            yield f"{name} is {quoted(label)}"


def quoted(text: str) -> str:
    """Users' text made safe for a comment: one short line of ASCII."""
    spelled = json.dumps(text)
    return spelled if len(spelled) <= 2 * _LONGEST else f'{spelled[: 2 * _LONGEST]}..."'


def _portable(label: str) -> str:
    letters = unicodedata.normalize("NFKD", label)
    unaccented = "".join(c for c in letters if not unicodedata.combining(c))
    name = _FORBIDDEN.sub("_", unaccented.translate(_PUNCTUATION))[:_LONGEST]
    return f"_{name}" if name.lower() in _KEYWORDS or _NUMERIC.match(name) else name
