"""Points that stand for specimens."""

from ..arrays import Array
from ..model.dataset import Dataset
from .theme import Trace, text


def pickable(data: Dataset, shown: Array) -> Trace:
    """What makes a trace's points name their specimens, and answer a click."""
    return {"text": [text(data.names[i]) for i in shown], "meta": {"specimens": shown.tolist()}}
