"""How laboratories write sizes and amounts, whether in a file or in a DataFrame.

    headings.py   one heading, such as "63-125 µm" or "pan", as a size class
    totals.py     whether rows of numbers are shares, weights or cumulative curves

Both `model.convert`, which takes DataFrames, and `reading`, which takes files, stand on these.
"""
