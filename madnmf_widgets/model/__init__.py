"""Specimens, size classes and results, and what is computed straight from them."""
