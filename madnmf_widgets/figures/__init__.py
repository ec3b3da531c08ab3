"""Plotly figures as plain dictionaries, which draw twice as fast as validated ones."""
