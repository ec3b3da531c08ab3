"""Serving the dashboard: Voilà's front end in the browser, and a Jupyter kernel for each page.

`launch` starts the web `application`, whose `handlers` give each visitor a place in the `pool`.
The pool has `kernels` start and stop them, and their processes come from the `nursery`.
"""
