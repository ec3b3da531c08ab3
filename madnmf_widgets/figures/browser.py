"""What a web page needs in order to draw the figures with no network."""

from importlib.resources import files
from pathlib import Path


def plotly_path() -> Path:
    return Path(str(files("plotly"))) / "package_data" / "plotly.min.js"


def drawing_js() -> str:
    scripts = (
        files(__package__) / name for name in ("fitting.js", "pdf.js", "printing.js", "drawing.js")
    )
    return "".join(script.read_text(encoding="utf-8") for script in scripts)
