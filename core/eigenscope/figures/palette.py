"""The colours of sets: Okabe and Ito's colour-blind-safe palette, and further ones from Paul Tol."""

_ON_LIGHT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933")
_ON_DARK = ("#56b4e9", "#f0803c", "#2cc69b", "#e096c0", "#f0c53f", "#8c9eff", "#ee6677", "#bbcc33")


def colour_of(colour: int | None, *, dark: bool = False) -> str:
    """The hex code for an index into the palette; for None, that of the text."""
    if colour is None:
        return "#e3e6ea" if dark else "#22272e"
    palette = _ON_DARK if dark else _ON_LIGHT
    return palette[colour % len(palette)]
