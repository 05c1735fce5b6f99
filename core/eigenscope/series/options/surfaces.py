"""What the options of every density and free energy share."""

from eigenscope.base.specs import Integer, Real

MOST_BINS = 1000
MOST_SMOOTHING = 20  # bins

BINS = Integer(
    "-bins",
    "Bins",
    "Along each axis of a density or a free energy; auto suits the number of frames.",
    low=2,
    high=MOST_BINS,
    automatic="auto",
)
SMOOTHING = Real(
    "-blur",
    "Smoothing",
    "Spread each frame as a Gaussian this wide, which lowers barriers; 0 gives the plain histogram.",
    low=0,
    high=MOST_SMOOTHING,
    unit="bins",
)
TEMPERATURE = Real(
    "-temp",
    "Temperature",
    "For kT; auto takes it from the runs' sets, else from a system named like 310K, else 298.15.",
    positive=True,
    automatic="auto",
    unit="K",
)
