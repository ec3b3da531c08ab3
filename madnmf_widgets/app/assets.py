"""The dashboard's JavaScript and CSS."""

from importlib.resources import files


def asset(*names: str) -> str:
    """These files of static/, joined: a widget is sent one module, which can import no other."""
    folder = files(__package__) / "static"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)
