"""The science: arrays in, arrays out. No Django, no database, no files."""

# Kept with every run. It says when a run was made; the keys of its formulas decide its figures.
VERSION = "1.1"
