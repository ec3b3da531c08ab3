"""The lessons. Their text is in the notebooks, which `notebooks` reads and `pages` shows.

`catalogue.lesson` gives each panel by name. Most are a `panel.Panel`: those on sediment are in
`sediment`, and those on the methods in `methods`. `corners` and `mystery` are the two games.
"""
