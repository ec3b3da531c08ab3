"""What a web page needs in order to draw the figures with no network."""

from importlib.resources import files
from pathlib import Path


def plotly_path() -> Path:
    return Path(str(files("plotly"))) / "package_data" / "plotly.min.js"


def drawing_js() -> str:
    return (files(__package__) / "drawing.js").read_text(encoding="utf-8")
