"""From a laboratory's files to a data set, in four steps that `sheets.py` runs.

    decode/     bytes → sheets of cells
    find/       a sheet → candidate layouts, each with its evidence in words
    choose.py   the candidates → one, or an error that names the rivals
    extract/    a sheet and a layout (`layout.py`) → amounts in size classes

Only `find` guesses. A new instrument is a row in `instruments.py`, a new word or language goes in
`vocabulary.py`, a new spelling of a size in `find/sizes/`, and a new layout in `find/layouts/`.
"""
