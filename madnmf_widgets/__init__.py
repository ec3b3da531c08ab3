"""Unmix sediment grain-size distributions into end members.

The names in `__all__` are the public interface. The subpackages may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .analysis.choosing import Suggestion as Suggestion
    from .analysis.choosing import suggest_k as suggest_k
    from .analysis.comparing import compare as compare
    from .analysis.correlating import correlations as correlations
    from .analysis.paper import reproduce as reproduce
    from .analysis.proxies import proxy_bounds as proxy_bounds
    from .analysis.record import fluxes as fluxes
    from .analysis.studies import error_study as error_study
    from .analysis.studies import parameter_map as parameter_map
    from .analysis.uncertainty import bounds as bounds
    from .analysis.unmixing import unmix as unmix
    from .app.lessons.catalogue import lesson as lesson
    from .app.page import dashboard as dashboard
    from .export.archive import load as load
    from .export.saving import save as save
    from .figures.plotting import plot as plot
    from .model.bounds import Bounds as Bounds
    from .model.dataset import Dataset as Dataset
    from .model.errors import InputError as InputError
    from .model.grain_statistics import statistics as statistics
    from .model.result import Result as Result
    from .model.simulation import Simulation as Simulation
    from .model.simulation import simulate as simulate
    from .reading.reader import read as read

# Each is imported on first use: a script need not wait for ipywidgets, nor the server for pandas.
_MODULES = {
    "Bounds": ".model.bounds",
    "Dataset": ".model.dataset",
    "InputError": ".model.errors",
    "Result": ".model.result",
    "Simulation": ".model.simulation",
    "Suggestion": ".analysis.choosing",
    "bounds": ".analysis.uncertainty",
    "compare": ".analysis.comparing",
    "correlations": ".analysis.correlating",
    "dashboard": ".app.page",
    "error_study": ".analysis.studies",
    "fluxes": ".analysis.record",
    "lesson": ".app.lessons.catalogue",
    "load": ".export.archive",
    "parameter_map": ".analysis.studies",
    "plot": ".figures.plotting",
    "proxy_bounds": ".analysis.proxies",
    "read": ".reading.reader",
    "reproduce": ".analysis.paper",
    "save": ".export.saving",
    "simulate": ".model.simulation",
    "statistics": ".model.grain_statistics",
    "suggest_k": ".analysis.choosing",
    "unmix": ".analysis.unmixing",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
