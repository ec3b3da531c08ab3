"""How laboratories write sizes and amounts. Nothing here knows of files, sheets or data sets.

    vocabulary.py   their words for sizes, quantities and names, in the languages met so far
    headings.py     one plain heading, such as "63-125 µm" or "pan", as a size class
    codes.py        one heading in code or by name: "F0_5-1", "#10", "very fine sand"
    spellings.py    what only a whole line of headings can tell, as in "500, 1.000"
    series.py       the series that sizes come in: sieves, φ, a laser's channels
    totals.py       whether rows of numbers are shares, curves, tares or sums of others

`reading` stands on all of these to find a table in a file, and `model.convert` on the plain ones to
take a DataFrame.
"""
