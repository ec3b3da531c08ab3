from .widgets.board import Board  # noqa
