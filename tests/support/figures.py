"""Figures that hold every kind of layer and scene."""

import numpy as np

from eigenscope.figures.description import (
    Axis,
    Band,
    Cloud,
    Curve,
    Figure,
    Heatmap,
    Molecule,
    Panel,
    Rule,
    Scatter,
    Shade,
)

TIME = Axis("Time", "ps")


def _walk(count, seed=0):
    return np.random.default_rng(seed).normal(size=count).cumsum()


def line_figure(x, y, name="", **axes):
    panel = Panel(axes.get("across", TIME), axes.get("up", Axis("Energy", "kJ/mol")), (Curve(x, y, name, 0),))
    return Figure("", (panel,))


def series(count=5000):
    time = np.arange(count) * 2.0
    noise = np.random.default_rng(1).normal(size=(2, count))
    trend = -9700 + 300 * np.exp(-time / 500)
    layers = (
        Shade(0, 1500, "Equilibration"),
        Curve(time, trend + 40 * noise[0], "Run 1", 0),
        Curve(time, trend + 40 * noise[1] + 200, "Run 2", 1, style="faint"),
        Curve(time, trend, "Fit", 0, style="fit"),
        Rule("y", -9500, "Mean", 1),
    )
    residuals = Panel(TIME, Axis("Residual"), (Curve(time, 40 * noise[0], "Run 1", 0),), height=0.3)
    return Figure(
        "Energies", (Panel(TIME, Axis("Potential", "kJ/mol"), layers), residuals), subtitle="energy.xvg"
    )


def logarithmic():
    time = np.geomspace(1, 2000, 30)
    error = np.sqrt(time / (time + 40)) * 1e-4
    layers = (
        Band(time, 0.8 * error, 1.25 * error, "95 % range", 2),
        Curve(time, error, "σ_{block}", 2, style="points", below=0.1 * error, above=0.2 * error),
        Curve(time, error / 2, "e^{−t/τ}", 3, style="joined points"),
        Curve(time, error / 3, "Dashed", style="dashed"),
        Rule("x", 40, "τ"),
    )
    return Figure(
        "Block error", (Panel(Axis("Block", "ps", log=True), Axis("Error", "nm²", log=True), layers),)
    )


def bars():
    number, centres = np.arange(1.0, 7), np.linspace(-3, 3, 31)
    counted = (
        Curve(number, 1 / number, "Run 1", 0, style="bars"),
        Curve(number, 0.8 / number, "Run 2", 1, style="bars"),
    )
    binned = (
        Curve(centres, np.exp(-(centres**2)), "Histogram", 2, style="bars"),
        Curve(centres, np.exp(-((centres - 1) ** 2)), "Steps", 3, style="steps"),
    )
    upper = Panel(Axis("Component", whole_numbers=True), Axis("Cosine content"), counted)
    return Figure("Bars", (upper, Panel(Axis("Projection", "nm"), Axis("Density", "1/nm"), binned)))


def scatter(count=1500):
    layer = Scatter(_walk(count) / 30, _walk(count, 1) / 30, np.arange(count) * 2.0, TIME)
    return Figure(
        "2D projection", (Panel(Axis("PC 1", "nm"), Axis("PC 2", "nm"), (layer,), equal_scales=True),)
    )


def surface():
    x, y = np.linspace(-2, 2, 40), np.linspace(-1, 1.5, 30)
    energy = 4 * (x**2 - 1) ** 2 + 9 * (y[:, None] - 0.2 * x) ** 2
    layer = Heatmap(
        x, y, np.where(energy < 14, energy, np.nan), Axis("Free energy", "kJ/mol"), contours=(2, 4, 8)
    )
    return Figure("Free-energy surface", (Panel(Axis("PC 1", "nm"), Axis("PC 2", "nm"), (layer,)),))


def matrix(size=12):
    atoms, atom = np.arange(1.0, size + 1), Axis("Atom", whole_numbers=True)
    layer = Heatmap(
        atoms, atoms, np.cos(6 * (atoms - atoms[:, None]) / size), Axis("Correlation"), "diverging"
    )
    return Figure("Cross-correlation", (Panel(atom, atom, (layer,), equal_scales=True),))


def cloud(count=1500):
    points = np.column_stack([_walk(count, seed) / 30 for seed in range(3)])
    axes = tuple(Axis(f"PC {number}", "nm") for number in (1, 2, 3))
    return Figure("3D projection", scene=Cloud(points, axes, np.arange(count) * 2.0, TIME))


def molecule(atoms=30):
    along = np.arange(atoms)
    helix = np.column_stack((0.05 * along, 0.2 * np.cos(0.6 * along), 0.2 * np.sin(0.6 * along)))
    bend = np.outer((2 * along / atoms - 1) ** 2 - 0.3, [0, 0, 0.4])
    amounts = np.linspace(-0.5, 0.5, 4)
    scene = Molecule(
        (helix + amounts[:, None, None] * bend).astype(np.float32),
        np.column_stack((along[:-1], along[1:])),
        np.abs(bend[:, 2]),
        Axis("Displacement", "nm"),
        arrows=bend,
        captions=tuple(f"Projection {amount:.2f} nm" for amount in amounts),
    )
    return Figure("Mode 1", scene=scene)


EVERY_KIND = (series, logarithmic, bars, scatter, surface, matrix, cloud, molecule)
