"""The parts that panels are built from, and all that speaks to the browser."""

from importlib.resources import files


def asset(*names: str) -> str:
    """These files of static/, joined: a widget is sent one module, which can import no other."""
    folder = files("madnmf_widgets.app") / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)
