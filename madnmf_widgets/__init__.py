"""Unmix sediment grain-size distributions into end members.

The names in `__all__` are the public interface. The subpackages may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .analysis.choosing import suggest_k
from .analysis.paper import reproduce
from .analysis.proxies import proxy_bounds
from .analysis.studies import error_study, parameter_map
from .analysis.uncertainty import bounds
from .analysis.unmixing import unmix
from .export.archive import load
from .export.saving import save
from .figures.catalogue import plot
from .model.dataset import Dataset
from .model.errors import InputError
from .model.grain_statistics import statistics
from .model.result import Result
from .model.simulation import simulate
from .reading.reader import read
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .app.lessons import lesson
    from .app.page import dashboard

__all__ = [
    "Dataset",
    "InputError",
    "Result",
    "bounds",
    "dashboard",
    "error_study",
    "lesson",
    "load",
    "parameter_map",
    "plot",
    "proxy_bounds",
    "read",
    "reproduce",
    "save",
    "simulate",
    "statistics",
    "suggest_k",
    "unmix",
]

# These import ipywidgets, which a script should not wait for.
_WIDGETS = {"dashboard": ".app.page", "lesson": ".app.lessons"}


def __getattr__(name: str) -> Any:
    if name not in _WIDGETS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_WIDGETS[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
