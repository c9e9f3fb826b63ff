"""SVG elements that the wiring diagram and the cut-off's schematic share."""

from html import escape

INK_COLOUR, FAINT_COLOUR, PERMIT_COLOUR = "#1f2937", "#556070", "#c2410c"


def draw_text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}"{" " * bool(style)}{style}>{escape(words, False)}</text>'


def draw_box(x: float, y: float, width: float, height: float, fill: str) -> str:
    size = f'x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}"'
    return f'<rect {size} rx="6" fill="{fill}" stroke="#94a3b8"/>'


def draw_arrow(start: float, tip: float, y: float, colour: str) -> str:
    back = tip + (8 if tip < start else -8)
    shape = f"M{start:g} {y:g}H{back:g}m0 -3.5L{tip:g} {y:g}L{back:g} {y + 3.5:g}z"
    return f'<path d="{shape}" stroke="{colour}" fill="{colour}" stroke-width="1.6"/>'
