"""Where automatic backups go, and how the last one went.

Both are files in the home, since they are needed when the database is out of date or gone.
"""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

from django.conf import settings

from core.drafts import draft_of
from core.language import Translated
from engine.messages import Message as _
from engine.messages import Refusal

MOST_KEPT = 1_000


@dataclass
class _HomeFile:
    NAME: ClassVar[str]

    @classmethod
    def load(cls) -> Self:
        path = settings.HOME / cls.NAME
        stored: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {}
        return cls(**stored)

    def save(self) -> None:
        with draft_of(settings.HOME / self.NAME, self.NAME) as draft, draft.open("w") as stream:
            json.dump(asdict(self), stream)
            stream.flush()
            os.fsync(stream.fileno())


def default_folder() -> Path:
    return settings.HOME / "backups"


@dataclass
class Plan(_HomeFile):
    """What the office chose."""

    NAME = "backup-plan.json"

    chosen_folder: str = ""
    keep: int = 7  # daily backups; 0 makes none

    @property
    def folder(self) -> Path:
        return Path(self.chosen_folder) if self.chosen_folder else default_folder()

    def check(self) -> None:
        """Refuse a plan that can't be followed."""
        if not 0 <= self.keep <= MOST_KEPT:
            raise Refusal(_("Keep from 0 to %(most)s backups.", most=MOST_KEPT))
        if not self.chosen_folder:
            return
        # It is never made here: a drive that isn't mounted would be replaced by this machine's.
        if not (self.folder.is_absolute() and os.path.isdir(self.folder)):  # noqa: PTH112
            raise Refusal(_("%(path)s: there is no such folder.", path=self.folder))
        if not os.access(self.folder, os.R_OK | os.W_OK | os.X_OK):
            raise Refusal(_("Yuremap may not write in %(path)s.", path=self.folder))


@dataclass
class Record(_HomeFile):
    """How it went. The home page reads this, and so never waits for a drive that doesn't answer."""

    NAME = "backup-record.json"

    last_path: str = ""
    last_made: str = ""  # ISO 8601
    error: Translated | None = None  # of the last attempt
    folder_is_nearly_full: bool = False
