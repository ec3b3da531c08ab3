"""The dashboard: one state, and panels that observe it.

`settings` holds what the user chose, and `pipeline` turns that into a fit, on a `worker` thread.
`state` publishes the outcome, and `page` lays out the `panels` and `lessons` that show it. These
are built from `widgets`, whose JavaScript and CSS are in static/. `links` writes the settings as
an address, and `script` as Python. `memory` keeps the user's work through refits and reopening.
"""
