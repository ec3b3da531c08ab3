from .widgets.frame import Frame  # noqa
