from .widgets.controls import *  # noqa
