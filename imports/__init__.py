"""Files in: the readers, the upload page, and the import job with its report."""

from compat import finder

finder.install()
