"""What a document's data are like, as far as that decides which tabs come first and which options act."""

from enum import Flag, auto


class Trait(Flag):
    """`A | B in traits` asks for both. Every document has `NONE`."""

    NONE = 0

    ONE_RUN = auto()
    RUNS = auto()  # more than one
    REPLICAS = auto()  # of one system

    # Of the chosen sets
    ORDERED = auto()  # by x, unlike a cloud of points
    SERIES = auto()  # a quantity or an angle that varies in time
    ANGLES = auto()
    POSITIONS = auto()  # against time
    PROJECTIONS = auto()  # on principal components
    ALIKE = auto()  # columns of one file that repeat a measurement
    DECAY = auto()  # a correlation function
    BOND_DECAY = auto()  # that of hydrogen bonds
    BOND_KINETICS = auto()  # with n(t) beside it
    MSD = auto()
    SETS = auto()  # more than one
    PAIR = auto()  # two quantities of the same frames
    COORDINATES = auto()  # such a pair, and no terms of an energy file
    TIME_AXIS = auto()

    # Of data files
    TEXT = auto()
    TABLE = auto()  # text that is no program's log
    MISREAD = auto()  # unreadable, or read with a warning

    # Of eigenvectors
    VECTORS = auto()  # they are in a file, or can be computed
    VECTOR_FILE = auto()
    COMPUTED = auto()
    NORMAL_MODES = auto()
    STRUCTURE = auto()
    FRAMES = auto()  # a trajectory with its structure
    PLANE = auto()  # frames, and at least two vectors
    SECOND_RUN = auto()  # given apart from the study's runs
    RIVALS = auto()  # such a run, or several of the study
    COMPARABLE = auto()  # with a second run, or half with half

    @classmethod
    def where(cls, **found: object) -> "Trait":
        """Those whose name has a true value."""
        return cls(sum(cls[name].value for name, is_so in found.items() if is_so))


# What to tell the user whose data lack a trait that an analysis needs.
WANTED = {
    Trait.RUNS: "several runs",
    Trait.SERIES: "a time series",
    Trait.SETS: "several sets",
    Trait.PAIR: "two quantities",
    Trait.BOND_KINETICS: "a bond correlation",
    Trait.DECAY: "a correlation function",
    Trait.FRAMES: "a trajectory",
    Trait.COMPARABLE: "a second run",
}
