"""The release number, kept here alone."""

__version__ = "1.3.0"
