"""One note for all the files of a download that hold nothing to import."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.reading import Place, Reading

_NAMES_SHOWN = 3


def pass_over(files: Sequence[InputFile], reading: Reading) -> None:
    """Warn once that these files were not read, if there are any."""
    if not files:
        return
    names = [PurePosixPath(file.name).name for file in files[:_NAMES_SHOWN]]
    first = files[0]
    reading.warn(
        Place(first.name.partition("/")[0]) if first.from_archive else first.place,
        _(
            "Skipped, as they hold no data of this kind: %(count)s files (%(names)s).",
            count=f"{len(files):,}",
            names=", ".join(names) + ("…" if len(files) > _NAMES_SHOWN else ""),
        ),
    )
