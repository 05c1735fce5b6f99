"""Icons, example data and the manual."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "examples"
ICONS = Path(__file__).parent / "icons"
# It holds README.md and docs/: a copy in a wheel or a bundle, and else the checkout itself.
_COPY = Path(__file__).parent / "manual"
MANUAL = _COPY if _COPY.is_dir() else Path(__file__).parents[2]
