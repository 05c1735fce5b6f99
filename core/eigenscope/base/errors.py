"""The failures that are expected. Any other exception is a fault of the program."""

from typing import Self


class InputError(ValueError):
    """A file, an option or the data cannot be used. The message is a sentence for the user.

    `option` is the key of the option to change, where there is one.
    """

    def __init__(self, message: str, *, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option

    def reworded(self, message: str) -> Self:
        return type(self)(message, option=self.option)


class MissingInput(InputError):
    """An analysis needs a file that has not been chosen; `option` is the key of that file's option."""


class UnknownName(InputError, KeyError):
    """A look-up by name found nothing."""

    __str__ = InputError.__str__  # a KeyError would put the sentence in quotes


class Cancelled(Exception):
    """The work was cancelled through its `Progress`."""
