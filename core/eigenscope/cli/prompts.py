"""The questions that gmx asks on the terminal, answered by words on stdin."""

import sys
from collections.abc import Iterator

from eigenscope.base.errors import InputError
from eigenscope.base.options import Option
from eigenscope.cli.call import Call
from eigenscope.modes.loading.atoms.groups import analysed_group, answer_for, load_groups
from eigenscope.modes.loading.atoms.preparation import plan_preparation
from eigenscope.modes.options.inputs import AtomOptions
from eigenscope.molecules.groups import Group, find_group

_BYTE_ORDER_MARK = "\ufeffï»¿"  # PowerShell 5 may put one before what it pipes


class Prompts:
    def __init__(self, call: Call) -> None:
        self._call = call
        self._words = _typed_words()

    def ask_group(self, key: Option[str | None], *question: str) -> None:
        """Put the answer into the call's option `key`, unless that was given by its flag."""
        call, flag = self._call, key.spec.flag
        if flag in call.request.given:
            return
        groups = load_groups(call.context)
        call.say("", *question)
        for number, group in enumerate(groups):
            print(f"Group {number:5d} ({group.name:>15}) has {len(group.atoms):5d} elements", file=sys.stderr)
        if len(groups) == 1:
            print("There is one group in the index", file=sys.stderr)
            chosen = groups[0]
        else:
            chosen = self._read_group(groups, key, flag)
            call.say(f"Selected {groups.index(chosen)}: '{chosen.name}'")
        call.context = call.context.changed({key: answer_for(call.context, chosen)})

    def name_automatic_groups(self, *, fitted: bool) -> None:
        """Say what "auto" chose, since no question did."""
        context = self._call.context
        groups = {AtomOptions.group: ("Analysing", analysed_group(context).group)}
        if fitted and not (plan := plan_preparation(context)).is_provisional and plan.target:
            groups[AtomOptions.fit_group] = ("Fitting on", plan.target.group)
        for key, (verb, group) in groups.items():
            if context.settings.value(key) is None:
                print(
                    f"{verb} {group.name}, {len(group.atoms)} atoms ({key.spec.flag} auto)", file=sys.stderr
                )

    def ask_vectors(self) -> tuple[int, ...]:
        self._call.say("Select eigenvectors for output, end your selection with 0")
        sys.stdout.flush()
        numbers = []
        for word in self._words:
            if not (word.isdecimal() and len(word) < 10):
                raise InputError(f"The list of vectors (-first -1) must be numbers from 1; got {word!r}.")
            if not int(word):
                break
            numbers.append(int(word))
        if not numbers:
            raise InputError(
                "No vector was selected. Type their numbers and then 0, or give them with -vectors."
            )
        return tuple(numbers)

    def _read_group(self, groups: tuple[Group, ...], key: str, flag: str) -> Group:
        sys.stdout.flush()
        print("Select a group: ", end="", file=sys.stderr, flush=True)
        try:
            for word in self._words:
                try:
                    return find_group(word, groups)
                except InputError as error:
                    print(f"Error: {error}\nSelect a group: ", end="", file=sys.stderr, flush=True)
        finally:
            if not (sys.stdin and sys.stdin.isatty()):  # no Enter key has ended the line
                print(file=sys.stderr)
        raise InputError(
            f"The input ended with no group chosen. Answer on stdin, or give {flag} NAME or {flag} auto.",
            option=key,
        )


def _typed_words() -> Iterator[str]:
    try:
        for line in sys.stdin or ():
            yield from line.lstrip(_BYTE_ORDER_MARK).split()
    except (OSError, UnicodeDecodeError):  # as under nohup, or with a binary file piped in
        return
