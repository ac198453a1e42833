"""The release's version. The package's metadata reads it from here.

`engine.VERSION` is another thing: it names the formulas, and is stored with each run.
"""

VERSION = "0.2.0"
