"""The dashboard: one document of all that the user has chosen, and a page that shows it.

`document` holds each data set's `settings` and `labels`, whose `fields` are each declared once.
`opening` says how work on a data set begins. `state` keeps the present document with its `history`,
and has `pipeline` turn it into an `outcome` on a `worker` thread. `page` lays out the `panels` and
`lessons`, which are built from `widgets`, whose JavaScript and CSS are in static/. `links` writes a
document as an address, `storage` as text for the browser to keep, and `script` as Python.
"""
