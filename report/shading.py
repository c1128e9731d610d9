"""Weight as a colour. The scale darkens steadily, so it reads in grey and to every eye."""

from loadlang.report.shapes import WHITE

_STOPS = ((246, 249, 222), (166, 216, 196), (78, 164, 196), (30, 62, 132))
_BLACK = "#000000"
_EVEN_CONTRAST = 0.179  # the luminance against which black and white contrast equally


def shade(share: float) -> str:
    """The colour for a share, from 0 to 1, of the heaviest weight."""
    position = min(max(share, 0), 1) * (len(_STOPS) - 1)
    stop = min(int(position), len(_STOPS) - 2)
    channels = zip(_STOPS[stop], _STOPS[stop + 1], strict=True)
    return "#" + "".join(f"{round(a + (b - a) * (position - stop)):02x}" for a, b in channels)


def luminance(colour: str) -> float:
    """Relative luminance, as WCAG defines it."""
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4
        for c in (channel / 255 for channel in bytes.fromhex(colour[1:]))
    )
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def ink_on(colour: str) -> str:
    return _BLACK if luminance(colour) > _EVEN_CONTRAST else WHITE
