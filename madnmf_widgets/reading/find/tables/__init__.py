"""Cutting out the table that a line of sizes heads."""
