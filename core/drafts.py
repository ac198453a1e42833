"""Write a file whole, or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.messages import Message as _
from engine.messages import Refusal


@contextmanager
def draft_of(path: Path, name: str) -> Iterator[Path]:
    """A file in a scratch folder beside `path`, which replaces it only if all goes well."""
    if not path.parent.is_dir():
        raise Refusal(_("%(path)s: there is no such folder.", path=path.parent))
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        yield (draft := Path(folder, name))
        draft.replace(path)
