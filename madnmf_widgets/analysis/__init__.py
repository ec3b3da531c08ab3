"""Unmixing, and the questions around it: how many end members, how sure, how robust."""
