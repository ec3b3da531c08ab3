"""What a web page needs in order to draw the figures with no network."""

from importlib.resources import files


def plotly_js() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


def drawing_js() -> str:
    return (files(__package__) / "drawing.js").read_text(encoding="utf-8")
