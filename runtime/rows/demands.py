"""Whether some ULDs have room with nothing else on board, and which leave each other none."""

from collections.abc import Sequence
from dataclasses import replace

from loadlang.runtime.rows.faults import find_faults
from loadlang.runtime.rows.positioning import Piece, Positioning, PositioningPlugin
from loadlang.runtime.rows.statics import Statics


def crowding_among(pieces: Sequence[Piece], statics: Statics, position: PositioningPlugin) -> bool:
    """Any of them may stand alone here, as some other ULD might be its partner."""
    lone = tuple(replace(piece, alone=True, home=None) for piece in pieces)
    return bool(find_faults(statics, lone, position(Positioning(statics, lone))).crowding)


def clashing(pieces: Sequence[Piece], statics: Statics, position: PositioningPlugin) -> list[Piece]:
    """Pieces for which no room is found together, though it is without any one of them."""
    needed = list(pieces)
    if not needed or not crowding_among(needed, statics, position):
        return []
    for piece in sorted(needed, key=lambda piece: piece.uld.pin is not None):
        rest = [other for other in needed if other is not piece]
        if crowding_among(rest, statics, position):
            needed = rest
    return needed
