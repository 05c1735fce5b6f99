"""What the window remembers between runs: its layout, theme, recent files and figure style."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from eigenscope.base.errors import InputError
from eigenscope.base.files import write_text
from eigenscope.base.folders import user_folder

Value = TypeVar("Value")

_RECENT_FILES = 8  # about as many lines as the list of examples beside them on the welcome page


class Preferences:
    """A JSON object. Entries that this version does not know are kept."""

    def __init__(self) -> None:
        self._path = user_folder("config") / "preferences.json"
        self._values = self._read()

    def get(self, name: str, default: Value) -> Value:
        value = self._values.get(name)
        return value if isinstance(value, type(default)) else default

    def set(self, **values: object) -> None:
        self._values = self._values | self._read() | values  # another window may have written meanwhile
        with suppress(OSError, InputError):  # with a read-only home, preferences last for this run only
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_text(self._path, json.dumps({"version": 1} | self._values, indent=2))

    @property
    def theme(self) -> str:
        return self.get("theme", "system")

    def shows_dock(self, name: str) -> bool:
        return self.get(f"show_{name.lower()}", True)

    def toggle_dock(self, name: str) -> None:
        self.set(**{f"show_{name.lower()}": not self.shows_dock(name)})

    def recent_files(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", list[object]()) if isinstance(name, str)]

    def note_opened(self, paths: list[Path]) -> None:
        recent = dict.fromkeys(map(str, (*(path.absolute() for path in paths), *self.recent_files())))
        self.set(recent=list(recent)[:_RECENT_FILES])

    def _read(self) -> dict[str, object]:
        try:
            values = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return {}
        return values if isinstance(values, dict) else {}
