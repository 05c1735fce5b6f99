"""Time-series and eigenvector analysis of molecular dynamics.

    energy = eigenscope.read_data("energy.xvg")
    mean = eigenscope.estimate_mean(energy["Potential"])
    eigenscope.plot(mean)

The names in `__all__` are the Python API, with the classes of their results in `eigenscope.results`. Later
releases keep them. The other modules are not part of it.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from eigenscope.version import VERSION as __version__  # noqa: F401

if TYPE_CHECKING:
    from eigenscope.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "results":
            return _import_module("eigenscope.results")
        # `from eigenscope import x` asks here first, also where x is a module.
        if name == "__all__" or not (name.startswith("_") or _is_module(name)):
            api = _import_module("eigenscope.api")
            if name in (*api.__all__, "__all__"):
                return getattr(api, name)
        raise AttributeError(f"module 'eigenscope' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_import_module("eigenscope.api").__all__, "results", "__version__"]

    def _is_module(name: str) -> bool:
        return _import_module("importlib.util").find_spec(f"eigenscope.{name}") is not None
