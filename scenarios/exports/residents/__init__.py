"""Maps for residents: an A3 sheet for each municipality, and a folder for a web site.

Both are published, so both are made from classes alone: see `levels.py`.
"""
