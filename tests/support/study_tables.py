"""Folders of runs with known contents."""

import numpy as np

from eigenscope_resources import EXAMPLES

STUDY = EXAMPLES / "study"
TIME = 2.0 * np.arange(400)


def example_files(*names):
    runs = (STUDY / system / f"rep{replica}" for system in ("wt", "K8A") for replica in (1, 2, 3))
    return [run / f"{name}.xvg" for run in runs for name in names]


def column_of(path, column=1):
    return np.loadtxt(path, comments=("#", "@"))[:, column]


def xvg(path, y, x=None, *, label="RMSD (nm)", along="Time (ps)", header=""):
    """One set, labelled as gmx rms does."""
    path.parent.mkdir(parents=True, exist_ok=True)
    labels = f'@ xaxis label "{along}"\n@ yaxis label "{label}"\n{header}'
    np.savetxt(
        path, np.c_[TIME[: len(y)] if x is None else x, y], "%.17g", header=labels.strip(), comments=""
    )
    return path


def noise(seed, mean=0.0, deviation=1.0, size=TIME.size):
    """With exactly this mean."""
    y = np.random.default_rng(seed).normal(0, deviation, size)
    return y - y.mean() + mean


def study(folder, means, *, name="rmsd", deviation=0.05, convert=lambda y: y, **labels):
    """`means` has those of the runs of each system."""
    runs = [(system, number, mean) for system, own in means.items() for number, mean in enumerate(own, 1)]
    return [
        xvg(
            folder / system / f"rep{number}" / f"{name}.xvg",
            convert(noise([seed, len(name)], mean, deviation)),
            **labels,
        )
        for seed, (system, number, mean) in enumerate(runs)
    ]
