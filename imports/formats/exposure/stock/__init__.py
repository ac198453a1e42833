"""The parts of the reader of building stocks, whose entry is ../buildings.py.

`template` reads the template's six or four classes. For any other sheet, `columns` finds what it
holds. A tax roll is then counted by `roll`, and a table by `rows` and `margins`; `combine` makes
one stock of their counts. `districts` finds the cells of either's districts.
"""
