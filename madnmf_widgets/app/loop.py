from .worker import *  # noqa
