"""Draws the charts of accuracy.md and performance.md from those pages' own tables.

python docs/scripts/charts.py
"""

import re
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenscope.figures.palette import colour_of

DOCS = Path(__file__).resolve().parents[1]


def table(page: str, first_heading: str) -> list[dict[str, str]]:
    text = (DOCS / page).read_text(encoding="utf-8")
    lines = text[text.index(f"| {first_heading} |") :].partition("\n\n")[0].splitlines()
    names, _, *rows = ([cell.strip(" *") for cell in line.strip("|").split("|")] for line in lines)
    return [dict(zip(names, row, strict=True)) for row in rows]


def chart(labels: list[str], bars: dict[str, list[str]], axis: str) -> Axes:
    axes = Figure((6.4, 2.6), layout="constrained").add_subplot()
    for place, (name, cells) in enumerate(bars.items()):
        lengths = [float(re.split(r"[^\d.]", cell)[0]) for cell in cells]
        rows = [row + 0.4 * place - 0.2 for row in range(len(labels))]
        axes.bar_label(axes.barh(rows, lengths, 0.38, color=colour_of(place), label=name), cells, padding=3)
    axes.set_yticks(range(len(labels)), labels)
    axes.invert_yaxis()
    axes.set_xlabel(axis)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def save(axes: Axes, name: str) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    axes.figure.savefig(DOCS / "images" / f"{name}.png", dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    rows = table("accuracy.md", "Systems")[:3]
    held = {"Eigenscope": [row["Held"] for row in rows], "pymbar": [row["pymbar held"] for row in rows]}
    axes = chart([f"Runs of {row['Length']}" for row in rows], held, "95 % intervals that held the mean (%)")
    axes.set_xlim(0, 100)
    save(axes, "accuracy")

    rows = table("performance.md", "Protein alone")[:4]
    times = {name: [row[name] for row in rows] for name in ("Eigenscope", "gmx")}
    labels = [row["Protein alone"].replace("`", "").replace(", ", "\n") for row in rows]
    save(chart(labels, times, "Time (s)"), "performance")
