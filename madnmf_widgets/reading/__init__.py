"""From a laboratory's files to a data set that says how far the files bear it out.

`reader.py` is the way in. For each sheet that `sheets.py` picks, `steps.py` runs five steps:

    decode/      bytes → sheets of cells (`cells.py`)
    find/        a sheet → candidate layouts (`layout.py`), found or described by the user
    extract.py   a layout → amounts in size classes
    check/       those amounts, against the sheet → proofs and doubts
    choose.py    the checked candidates → one reading

`merge.py` then joins the tables of all the files. Only `find` guesses, and `check` asks the same
questions whatever the layout, so a kind of file that nobody has seen is doubted and not misread.
"""
