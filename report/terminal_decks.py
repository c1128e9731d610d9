"""Each deck from above, in characters: the nose is on the left, so the right lane is on top."""

from collections.abc import Iterator
from itertools import groupby

from loadlang.dsl.rendering import printable
from loadlang.dsl.units import Rational
from loadlang.report.terminal_text import WIDTH, columns
from loadlang.runtime.aircraft.figures import Aircraft, Deck, Position
from loadlang.runtime.plan import LegPlan, PositionPlacement, RowPlacement
from loadlang.runtime.quantities import figure

_LANES = ("right", "left")


def deck_pictures(aircraft: Aircraft, leg: LegPlan) -> list[str]:
    if aircraft.positions:
        return list(_position_pictures(aircraft, leg))
    return list(_row_pictures(aircraft, leg))


class _Ruler:
    """Stations to columns, the same for every deck."""

    def __init__(self, aircraft: Aircraft) -> None:
        self.margin = max(len(printable(name)) for name in aircraft.decks) + 4
        self.width = max(WIDTH - self.margin, 40)
        compartments = [c for deck in aircraft.decks.values() for c in deck.compartments]
        self.nose = min(c.start for c in compartments)
        self.tail = max(c.end for c in compartments)

    def column(self, station: Rational) -> int:
        column = round(self.width * (station - self.nose) / (self.tail - self.nose))
        return min(max(column, 0), self.width)

    def line(self, title: str, cells: list[str] | str) -> str:
        return f"  {printable(title)}".ljust(self.margin) + "".join(cells).rstrip()


def _row_pictures(aircraft: Aircraft, leg: LegPlan) -> Iterator[str]:
    ruler = _Ruler(aircraft)
    placements = [p for p in leg.placements if isinstance(p, RowPlacement)]
    for deck in aircraft.decks.values():
        for lane, title in zip(_LANES, (deck.name, ""), strict=True):
            yield ruler.line(title, _lane(deck, lane, placements, ruler))
        yield ""
    scale = [" "] * ruler.width
    marks = [(0, figure(ruler.nose)), (ruler.width, figure(ruler.tail, aircraft.units.length))]
    if leg.cg is not None:
        marks.append((ruler.column(leg.cg), "^ CG"))
    for column, text in marks:
        start = min(column, ruler.width - len(text))
        scale[start : start + len(text)] = text
    yield ruler.line("", scale)


def _lane(deck: Deck, lane: str, placements: list[RowPlacement], ruler: _Ruler) -> list[str]:
    cells = [" "] * ruler.width
    for compartment in deck.compartments:
        start, end = ruler.column(compartment.start), ruler.column(compartment.end)
        cells[start:end] = "." * (end - start)
        for placement in placements:
            if placement.compartment == compartment.name and placement.lane in (lane, "centre"):
                start, end = ruler.column(placement.start), ruler.column(placement.end)
                is_lower_half = placement.lane == "centre" and lane == _LANES[1]
                cells[start:end] = _box("" if is_lower_half else placement.uld, end - start)
    return cells


def _box(uld: str, width: int) -> str:
    """A long id keeps its end, where ULD numbers differ."""
    label = printable(uld)
    if width >= max(len(label), 1) + 2:
        return f"[{label:{' ' if label else '_'}^{width - 2}}]"
    return f"[{label[max(len(label) - width + 1, 0) :]:_<{max(width - 1, 1)}}"[:width]


def _position_pictures(aircraft: Aircraft, leg: LegPlan) -> Iterator[str]:
    standing = {p.position: p.uld for p in leg.placements if isinstance(p, PositionPlacement)}
    for deck in aircraft.decks:
        shown = _positions_to_show(aircraft, deck, set(standing))
        stations = [
            [
                f"[{printable(p.name)} {printable(standing.get(p.name, '.'))}]"
                for p in sorted(abreast, key=lambda p: -p.lateral)
            ]
            for _, abreast in groupby(shown, key=lambda p: p.arm)
        ]
        for number, stretch in enumerate(_stretches(stations, WIDTH - len(deck) - 4)):
            depth = max(map(len, stretch))
            cells = [[c.ljust(max(map(len, s))) for c in s + [""] * depth] for s in stretch]
            lanes = ["".join(station[lane] for station in cells) for lane in range(depth)]
            titles = [deck if number == 0 else "", *[""] * depth]
            width = max(map(len, aircraft.decks))
            yield from columns(
                [t.ljust(width), lane] for t, lane in zip(titles, lanes, strict=False)
            )
            yield ""
    yield "  Nose first; [POSITION ULD], or [POSITION .] if free."


def _positions_to_show(aircraft: Aircraft, deck: str, taken: set[str]) -> list[Position]:
    """Those in use, and as many free ones as could be used beside them."""
    shown = set(taken)
    on_deck = [position for position in aircraft.positions.values() if position.deck == deck]
    for position in on_deck:
        if shown.isdisjoint(position.overlaps):
            shown.add(position.name)
    return sorted((p for p in on_deck if p.name in shown), key=lambda p: p.arm)


def _stretches(stations: list[list[str]], room: int) -> Iterator[list[list[str]]]:
    stretch: list[list[str]] = []
    used = 0
    for station in stations:
        width = max(map(len, station))
        if stretch and used + width > room:
            yield stretch
            stretch, used = [], 0
        stretch.append(station)
        used += width
    if stretch:
        yield stretch
