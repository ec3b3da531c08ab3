"""The parts that panels are built from, and all that speaks to the browser."""

from importlib.resources import files


def asset(*names: str) -> str:
    """These style sheets of static/, joined."""
    folder = files("madnmf_widgets.app") / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)
