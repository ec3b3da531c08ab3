"""Serving the dashboard with Voilà."""
