"""Unmix sediment grain-size distributions into end members.

The names in `__all__` are the public interface. The subpackages may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .analysis.choosing import suggest_k
from .analysis.paper import reproduce
from .analysis.studies import error_study, parameter_map
from .analysis.uncertainty import bounds
from .analysis.unmixing import unmix
from .io.reading.reader import read
from .model.dataset import Dataset
from .model.errors import InputError
from .model.grain_statistics import statistics
from .model.result import Result
from .model.simulation import simulate
from .version import __version__
