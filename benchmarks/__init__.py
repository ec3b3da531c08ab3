"""Measurements against the project's targets. Run `python -m benchmarks --help`."""
