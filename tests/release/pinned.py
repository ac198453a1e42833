"""The pinned releases, as tests read them."""

import gzip
import json
from functools import cache
from pathlib import Path

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))


@cache
def records(folder):
    return json.loads(gzip.decompress((folder / "records.json.gz").read_bytes()))
