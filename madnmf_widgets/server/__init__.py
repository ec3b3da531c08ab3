"""Serving the dashboard: Voilà's front end in the browser, and a Jupyter kernel for each page."""
