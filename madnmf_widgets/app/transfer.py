from .widgets.transfer import *  # noqa
