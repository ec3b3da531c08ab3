from .widgets import asset  # noqa
