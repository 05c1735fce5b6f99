"""gmx's rules for which vectors each output takes, turned into the options of the analysis that makes it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.cli.anaeig.completion import as_in_window, entropy_temperature
from eigenscope.cli.call import Call
from eigenscope.formats.molecular_files import PDB_SUFFIXES
from eigenscope.modes.analyses.molecule import animated_number
from eigenscope.modes.analyses.plane import plane_numbers
from eigenscope.modes.analyses.space import space_numbers
from eigenscope.modes.loading.comparing.pairs import compares_all_runs
from eigenscope.modes.loading.files.choices import choose_vectors
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.options.analyses import MoleculeOptions, PlaneOptions, SpaceOptions
from eigenscope.modes.options.inputs import VectorOptions

_WHOLE_LIST = ("-comp", "-rmsf", "-proj", "-filt", "-over")


@dataclass(frozen=True)
class Selection:
    numbers: tuple[int, ...] = ()  # the vectors that the output is known to be about
    changes: dict[str, object] = field(default_factory=dict)  # make its analysis show the same ones


def select_vectors(call: Call) -> dict[str, Selection]:
    """For each output that was asked for."""
    rules = _Rules(call)
    by_flag: dict[str, Callable[[], Selection]] = {
        **dict.fromkeys(_WHOLE_LIST, rules.whole_list),
        "-over": rules.overlap,
        "-filt": rules.filtered,
        "-2d": rules.plane,
        "-fes": rules.surface,
        "-3d": rules.space,
        "-extr": rules.extremes,
        **dict.fromkeys(("-gif", "-bfac"), rules.motion),
        "-pml": rules.one_vector,
        "-inpr": rules.inner_products,
        "-nmd": rules.modes_to_save,
        "-entropy": partial(Selection, changes=entropy_temperature(call.request)),
        "-frame": partial(Selection, changes={MoleculeOptions.motion: "frame"}),
    }
    return {flag: by_flag.get(flag, Selection)() for flag in call.request.outputs}


class _Rules:
    def __init__(self, call: Call) -> None:
        self._call, self._given = call, call.request.given
        self._vectors = load_vectors(call.context)
        self._typed = call.context.settings[VectorOptions]
        self._as_in_window = as_in_window(call.request)
        self._explicit = {"-first", "-last"} <= self._given or "-vectors" in self._given

    def whole_list(self) -> Selection:
        if self._as_in_window:
            return Selection()
        options = self._typed
        if options.selection is None:
            first = options.first or 1
            last = options.last or max(first, int(self._vectors.numbers.max()))
            options = VectorOptions(first=first, last=last)
        numbers, findings = choose_vectors(self._vectors, options)
        self._call.tell(findings)
        return Selection(numbers, {VectorOptions.first: options.first, VectorOptions.last: options.last})

    def overlap(self) -> Selection:
        """gmx has no matrix of runs, and all their vectors would overlap fully."""
        return Selection() if compares_all_runs(self._call.context) else self.whole_list()

    def filtered(self) -> Selection:
        chosen = self.whole_list()
        return Selection(chosen.numbers, chosen.changes | {MoleculeOptions.motion: "filtered"})

    def plane(self) -> Selection:
        if self._leaves_to("-xvec", "-yvec"):
            return Selection(plane_numbers(self._call.context))
        numbers = self._at_least(2, "A 2D projection")
        x, y = numbers[0], numbers[-1]
        if x == y:
            raise InputError(f"A 2D projection takes the first and the last vector chosen, and both are {x}.")
        if self._typed.selection is None and y != self._typed.last and len(numbers) > 2:
            text = (
                f"The 2D projection is of vectors {x} and {y}, the last there is. Choose another with -last."
            )
            self._call.tell([Finding(text, "note")])
        return Selection((x, y), {PlaneOptions.x: x, PlaneOptions.y: y})

    def surface(self) -> Selection:
        if self._typed.selection or self._typed.last:
            return self.plane()
        if self._typed.first and not self._leaves_to("-xvec", "-yvec"):
            x, y, *_ = self._at_least(2, "A free-energy surface")
            return Selection((x, y), {PlaneOptions.x: x, PlaneOptions.y: y})
        return Selection(plane_numbers(self._call.context))

    def space(self) -> Selection:
        if self._leaves_to("-xvec", "-yvec", "-zvec"):
            return Selection(space_numbers(self._call.context))
        x, y, z, *others = self._at_least(3, "A 3D projection")
        fourth = others[:1]
        if self._typed.selection is None and not any(map(self._call.wants, _WHOLE_LIST)):
            last = self._typed.last or 3 * self._vectors.atom_count
            fourth = [last] if last in others else []
        if self._call.named("-3d").suffix.lower() not in PDB_SUFFIXES:
            fourth = []
        return Selection((x, y, z, *fourth), {SpaceOptions.x: x, SpaceOptions.y: y, SpaceOptions.z: z})

    def extremes(self) -> Selection:
        if self._leaves_to("-along"):
            numbers: tuple[int, ...] = (animated_number(self._call.context),)
        else:
            numbers = tuple(dict.fromkeys(self.whole_list().numbers))[: None if self._explicit else 1]
        return Selection(numbers, {MoleculeOptions.vector: numbers[0], MoleculeOptions.motion: "mode"})

    def one_vector(self) -> Selection:
        chosen = self.extremes()
        return Selection(chosen.numbers[:1], chosen.changes)

    def motion(self) -> Selection:
        is_filtered = self._call.context.settings.value(MoleculeOptions.motion) == "filtered"
        return self.filtered() if is_filtered else self.one_vector()

    def inner_products(self) -> Selection:
        every = 3 * self._vectors.atom_count
        if self._as_in_window or self._typed.selection:
            return self.whole_list()
        if self._explicit:
            return Selection(self.whole_list().numbers, {VectorOptions.last: self._typed.last or every})
        return Selection(changes={VectorOptions.first: 1, VectorOptions.last: every})

    def modes_to_save(self) -> Selection:
        return Selection() if self._typed == VectorOptions() else self.whole_list()

    def _leaves_to(self, *flags: str) -> bool:
        return self._as_in_window or not self._given.isdisjoint(flags)

    def _at_least(self, count: int, subject: str) -> tuple[int, ...]:
        numbers = self.whole_list().numbers
        if len(numbers) < count:
            raise InputError(
                f"{subject} needs {count} vectors, but the choice (-first, -last) holds {len(numbers)}: "
                f"{self._vectors.extent}."
            )
        return numbers
