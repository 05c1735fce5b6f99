"""The guess, from their paths alone, at which files are one run and which runs are one system.

Paths that differ only in a replica's mark (rep1, run_2, seed4, a bare number) are runs of one system, and
.part0002 marks a part. Any other difference makes another system. In doubt runs are kept apart, since pooling
two systems gives a wrong number and splitting one only withholds a number.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from pathlib import Path

_REPLICA = re.compile(
    r"r|rep|repl|replica|replicate|repeat|run|seed|md|sim|trial|traj|prod|production|copy|clone"
)
# A number after one of these is a condition, or tells one measurement from another.
_PARAMETER = re.compile(
    r"l|lam|lambda|state|win|window|umb|umbrella|us|conf|t|temp|temperature|p|pressure|ph|conc|salt|"
    r"chain|res|residue|dist|distance|angle|dih|dihedral|chi|phi|psi|pc|ev|vec|cv|step|stage"
)
# mut1 and mut2 are two mutants, unless wt1 and wt2 show that replicas are numbered that way.
_VARIANT = re.compile(r"mut|mutant|var|variant|lig|ligand|compound|cpd|mol|model|pose|sys|system|complex")
_QUANTITY = re.compile(r"rmsd|rmsf|rms|gyrate|rg|energy|ener|sasa|area|hbnum|hbond|rdf|msd|proj")
_SYSTEM = re.compile(r"wt|wild|mut|mutant|apo|holo")  # never the name of a quantity
_TEMPERATURES = range(250, 501)  # K; a lone number among these is no count
_PIECE = re.compile(r"(?:\d\.(?=\d)|[^\s_.,\"-])+")
_NUMBERED = re.compile(r"([^\W\d]*)(\d{1,18})")
_EXTENSION = re.compile(r"(?<=.)(\.[A-Za-z]\w{0,7})?(\.(gz|bz2|xz|zst))?$")
_PART = re.compile(r"[._-]part_?(\d{1,9})(?=$|[._-])", re.IGNORECASE)


@dataclass(frozen=True)
class Guess:
    """Where one file belongs."""

    system: str
    run: str  # the replica's mark; empty if there is none
    part: int  # from 1


@dataclass(frozen=True)
class _Token:
    """A word of a path, a number, or a word with the number that follows it."""

    text: str
    level: int  # which folder it is in, counted up from the file's name, which is 0
    word: str  # in lower case
    number: int | None = None
    attached: bool = False  # as in wt1, and unlike wt_1
    repeat: int = 0  # how many numbers before it in the path follow the same word

    @property
    def slot(self) -> tuple[str, int]:
        """The same for the tokens of different paths that count the same thing."""
        return self.word, self.repeat


def guess_runs(paths: Sequence[Path], quantities: Sequence[Collection[str]] | None = None) -> list[Guess]:
    """One guess for each of `paths`. No file is opened.

    `quantities` names what each file holds. Names that differ because the contents do, as rmsd.xvg and
    gyrate.xvg, do not tell runs apart. Without it all files hold the same, as trajectories do.
    """
    if not paths:
        return []
    paths = [Path(os.path.normpath(path.absolute())) for path in paths]
    folders = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, folders)))
    stems, parts = zip(*map(_stem_and_part, paths), strict=True)
    contents = _contents(quantities or [("",)] * len(paths))
    tokens = [_tokens([*path.parent.parts[shared:], stem]) for path, stem in zip(paths, stems, strict=True)]
    tokens = [_numbered(each) for each in _without_quantities(tokens, contents)]
    slots = _replica_slots(tokens)
    marks = [[each for each in path if each.number is not None and each.slot in slots] for path in tokens]
    runs = _run_names(marks)
    rests = [_without_marks(path, own) for path, own in zip(tokens, marks, strict=True)]

    # Files that nothing above tells apart, as md.xtc and md.trr, are not passed off as replicas.
    keys: list[tuple[str, ...]] = []
    seen = Counter[object]()
    for rest, run, part, content in zip(rests, runs, parts, contents, strict=True):
        key = tuple(each.text for each in rest)
        keys.append((*key, "/" * seen[key, run, part, content]))
        seen[key, run, part, content] += 1
    first = {key: keys.index(key) for key in dict.fromkeys(keys)}
    if len(first) == 1:
        in_name = "_".join(each.text for each in rests[0] if each.level == 0)
        by_folder = len(set(contents)) > 1 or len({path.parent for path in paths}) > 1
        folder = Path(*paths[0].parts[:shared]).name
        names = [(folder if by_folder else in_name) or folder or stems[0]]
    else:
        names = _system_names([rests[at] for at in first.values()], [stems[at] for at in first.values()])
    named = dict(zip(first, names, strict=True))
    systems = (named[key].replace('"', "'").strip() or "system" for key in keys)
    return list(map(Guess, systems, runs, parts))


def _stem_and_part(path: Path) -> tuple[str, int]:
    parts = _PART.findall(path.name)
    return _EXTENSION.sub("", _PART.sub("", path.name), count=1) or path.name, int(parts[-1]) if parts else 1


def _contents(quantities: Sequence[Collection[str]]) -> list[int]:
    """A number for each file, the same for files that are linked by any quantity."""
    groups: list[set[str]] = []
    for own in map(set, quantities):
        linked = [group for group in groups if group & own]
        groups = [*(group for group in groups if not group & own), own.union(*linked)]
    return [next(at for at, group in enumerate(groups) if group.issuperset(own)) for own in quantities]


def _tokens(names: list[str]) -> list[_Token]:
    tokens: list[_Token] = []
    for level, name in zip(range(len(names) - 1, -1, -1), names, strict=True):
        for piece in _PIECE.findall(name):
            match = _NUMBERED.fullmatch(piece)
            last = tokens[-1] if tokens and tokens[-1].level == level else None
            if match is None:
                tokens.append(_Token(piece, level, piece.casefold()))
            elif not match[1] and last and last.number is None:
                tokens[-1] = _Token(f"{last.text}_{piece}", level, last.word, int(piece))
            else:
                tokens.append(_Token(piece, level, match[1].casefold(), int(match[2]), bool(match[1])))
    return tokens


def _without_quantities(paths: list[list[_Token]], contents: list[int]) -> list[list[_Token]]:
    """Drops the words that all files of one content have, unless they vary among those of another."""
    if len(set(contents)) == 1:
        return paths
    varying = set[str]()
    numbers: dict[int, set[int | None]] = {}  # in the names of the files
    for content in set(contents):
        own = [path for path, its in zip(paths, contents, strict=True) if its == content]
        words = [{each.word for each in path if _may_name_a_quantity(each)} for path in own]
        varying |= set.union(*words) - set.intersection(*words)
        numbers[content] = {each.number for path in own for each in path if each.level == 0} - {None}

    def stripped(token: _Token, content: int) -> list[_Token]:
        if token.word in varying:
            return [token]
        # A number that neither varies nor recurs belongs to the name, as in chi1.xvg beside rmsd.xvg.
        is_alone = len(numbers[content]) == sum(token.number in each for each in numbers.values()) == 1
        if (
            token.level == 0
            and is_alone
            and not (_REPLICA.fullmatch(token.word) or _SYSTEM.fullmatch(token.word))
        ):
            return []
        if not _may_name_a_quantity(token):
            return [token]
        return [] if token.number is None else [_Token(str(token.number), token.level, "", token.number)]

    return [
        [kept for token in path for kept in stripped(token, content)]
        for path, content in zip(paths, contents, strict=True)
    ]


def _may_name_a_quantity(token: _Token) -> bool:
    if token.level > 0:
        return bool(_QUANTITY.fullmatch(token.word))
    if _SYSTEM.fullmatch(token.word):
        return False
    counts = (_REPLICA, _PARAMETER, _VARIANT)
    return token.number is None or not any(words.fullmatch(token.word) for words in counts)


def _numbered(path: list[_Token]) -> list[_Token]:
    seen = Counter[str]()
    tokens = []
    for token in path:
        tokens.append(replace(token, repeat=seen[token.word]))
        seen[token.word] += token.number is not None
    return tokens


def _replica_slots(paths: list[list[_Token]]) -> set[tuple[str, int]]:
    """Which of the numbers in the paths count replicas."""
    numbered = [[each for each in path if each.number is not None] for path in paths]
    values = defaultdict[tuple[str, int], set[int]](set)
    attached = set()
    for token in (each for path in numbered for each in path):
        values[token.slot].add(token.number or 0)
        attached |= {token.slot} if token.attached else set()

    def could_count(slot: tuple[str, int]) -> bool:
        word, own = slot[0], values[slot]
        if len(own) < 2 or _PARAMETER.fullmatch(word):
            return False
        if slot in attached and not _QUANTITY.fullmatch(word):
            return min(own) <= 1  # CDK2 and CDK4 are names
        return not all(value in _TEMPERATURES for value in own)

    said = {slot for slot in values if _REPLICA.fullmatch(slot[0])}
    possible = {slot for slot in values if slot not in said and could_count(slot)}
    if all(_VARIANT.fullmatch(word) for word, _ in possible):
        return said

    # A path has one count of replicas: the one that says so, else the last. Others may only echo it.
    rejected = set()
    for path in numbered:
        candidates = [each for each in path if each.slot in possible]
        counts = [each for each in path if each.slot in said and len(values[each.slot]) > 1] or candidates
        rejected |= {each.slot for each in candidates if each.number != counts[-1].number}
    return said | (possible - rejected)


def _run_names(marks: list[list[_Token]]) -> list[str]:
    """The marks that vary, each number once. If none varies, the first."""
    numbers = defaultdict[tuple[str, int], set[int | None]](set)
    for token in (each for own in marks for each in own):
        numbers[token.slot].add(token.number)
    echoes = all(len({each.number for each in own if len(numbers[each.slot]) > 1}) < 2 for own in marks)

    def name(own: list[_Token]) -> str:
        varying = [each for each in own if len(numbers[each.slot]) > 1]
        chosen = varying[:1] if echoes else varying
        chosen = chosen or [each for each in own if each.level > 0][:1] or own[:1]
        return " ".join(each.text if _REPLICA.fullmatch(each.word) else str(each.number) for each in chosen)

    return list(map(name, marks))


def _without_marks(path: list[_Token], marks: list[_Token]) -> list[_Token]:
    """What is left to tell the system. A word counts once, so wt/wt_rmsd.xvg goes with wt/gyrate.xvg."""
    rest: list[_Token] = []
    for token in path:
        if token in marks:
            word = token.text.rstrip("0123456789").rstrip("_")
            if not word or _REPLICA.fullmatch(token.word):
                continue
            token = _Token(word, token.level, token.word)
        if not token.word or all(token.text != each.text for each in rest):
            rest.append(token)
    return rest


def _system_names(systems: list[list[_Token]], stems: list[str]) -> list[str]:
    """The shortest pieces of path that tell the systems apart."""
    common = set.intersection(*({each.text for each in system} for system in systems))
    telling = [[each for each in system if each.text not in common] for system in systems]
    pieces = [
        ["_".join(each.text for each in name) for _, name in groupby(own, lambda each: each.level)] or [stem]
        for own, stem in zip(telling, stems, strict=True)
    ]
    for count in range(1, max(map(len, pieces)) + 1):
        ends = [[" ".join(own[end]) for own in pieces] for end in (slice(count), slice(-count, None))]
        if distinct := [names for names in ends if len(set(names)) == len(names)]:
            return min(distinct, key=lambda names: sum(map(len, names)))
    names = [" ".join(own) for own in pieces]
    return [name + f" ({names[:at].count(name) + 1})" * (name in names[:at]) for at, name in enumerate(names)]
