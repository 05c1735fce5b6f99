"""Where Eigenscope keeps what is not the user's data. EIGENSCOPE_HOME moves it all to one folder."""

import os
from pathlib import Path
from typing import Literal


def user_folder(kind: Literal["cache", "config"]) -> Path:
    """The folder for that kind of file. It may not exist yet."""
    if home := os.environ.get("EIGENSCOPE_HOME"):
        return Path(home) / kind
    import platformdirs

    find = platformdirs.user_cache_path if kind == "cache" else platformdirs.user_config_path
    return find("eigenscope", appauthor=False)
