"""The release number, kept here alone."""

__version__ = "1.2.0"
