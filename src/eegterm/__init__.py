"""Live EEG in a terminal, cut at the bar lines of the music being played.

The names in `__all__` are the public Python API. Every module of this package is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from eegterm.api import BANDS, Bar, EegtermError, Signal, analyze, read

__version__ = "0.1.0"
__all__ = ["BANDS", "Bar", "EegtermError", "Signal", "__version__", "analyze", "read"]


def __getattr__(name: str) -> object:
    """Loaded on first use, as the command line starts here too and must not wait for numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'eegterm' has no attribute '{name}'")
    import importlib

    return getattr(importlib.import_module("eegterm.api"), name)


def __dir__() -> list[str]:
    return __all__
