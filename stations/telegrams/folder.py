"""Import the telegrams that appear in a folder.

A file is moved away only after its telegram is in the database, so a worker that dies loses
nothing: the next reads the file again. No file is ever deleted.
"""

import os
import stat
from dataclasses import dataclass
from pathlib import Path
from time import monotonic

from django.utils import timezone

from core import jobs
from engine.messages import Message
from engine.messages import Message as _
from imports.formats.files import InputFile
from imports.formats.telegrams.document import MOST_BYTES, Unreadable
from imports.formats.telegrams.reader import is_telegram, parse_telegram
from stations.models import TelegramSettings
from stations.models.intake import Way
from stations.telegrams.receiving import note, receive
from stations.telegrams.status import alone_at, record_failure, record_success, status_of

DONE, FAILED, OTHER = "done", "failed", "other"
_SETTINGS_HOLD_S, _STATUS_HOLDS_S = 2, 30
_SETTLED_S = 3  # a file that can't be read is judged only once it has stopped changing
_ABANDONED_S = 600  # and one that ends too early is put aside after this
_RETRY_S = 10
_MOST_AT_ONCE = 5  # between two listings, so that a backlog does not hold up a new telegram
_TEMPORARY = (".tmp", ".temp", ".part", ".filepart", ".partial", ".crdownload", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")

Stamp = tuple[int, int, int]  # size, time of change and inode: another stamp is another file


@dataclass
class _Seen:
    stamp: Stamp
    since: float  # by the monotonic clock, as a file server's may be wrong
    next_look: float = 0


def _stamp(facts: os.stat_result) -> Stamp:
    return facts.st_size, facts.st_mtime_ns, facts.st_ino


def _cause(error: OSError) -> str:
    return error.strerror or type(error).__name__


def _shown(path: Path) -> str:
    """A name from Windows may be in CP932."""
    raw = os.fsencode(path.name)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp932", "replace")


def _files(folder: Path) -> dict[str, Stamp]:
    found = {}
    for entry in list(os.scandir(folder)):
        name = entry.name.lower()
        if name.startswith((".", "~")) or name.endswith(_TEMPORARY) or name in _SYSTEM_FILES:
            continue
        try:
            facts = entry.stat(follow_symlinks=False)
        except FileNotFoundError:
            continue
        if stat.S_ISREG(facts.st_mode):
            found[entry.name] = _stamp(facts)
    return found


def _put_away(path: Path, stamp: Stamp, part: str) -> None:
    """Move a file that was dealt with, unless another has taken its name meanwhile."""
    folder = path.parent / part / f"{timezone.localdate():%Y-%m}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        target, copies = folder / path.name, 1
        while target.exists():
            copies += 1
            target = folder / f"{path.stem}.{copies}{path.suffix}"
        if _stamp(path.stat()) == stamp:
            path.rename(target)
    except FileNotFoundError:
        pass  # whoever put it there has taken it back
    except OSError as error:
        text = _(
            "Files can't be moved in this folder (%(cause)s), so they stay after they are read.",
            cause=_cause(error),
        )
        note(Way.FOLDER, str(path.parent), text, is_problem=True)


def _is_readable(data: bytes) -> bool:
    try:
        parse_telegram(data)
    except Unreadable:
        return False
    return True


class FolderWatcher:
    """Call `look` again and again. While nothing is new, it only lists the folder."""

    def __init__(self, *, patient: bool = True) -> None:
        self.settled_s = _SETTLED_S if patient else 0
        self.most_at_once = _MOST_AT_ONCE if patient else None
        self.seen: dict[str, _Seen] = {}
        self.chosen = TelegramSettings(pk=1)
        self.settings_due = self.status_due = 0.0
        self.is_failing = False

    def _read_settings(self) -> None:
        if monotonic() < self.settings_due:
            return
        before, self.chosen = self.chosen, TelegramSettings.current()
        self.settings_due = monotonic() + _SETTINGS_HOLD_S
        if before.folder != self.chosen.folder:
            self.seen, self.status_due = {}, 0

    def _record(self, problem: Message | None) -> None:
        if monotonic() < self.status_due and self.is_failing == bool(problem):
            return
        status = status_of(Way.FOLDER, self.chosen.folder)
        if problem:
            record_failure(status, problem)
        else:
            record_success(status)
        self.status_due, self.is_failing = monotonic() + _STATUS_HOLDS_S, bool(problem)

    def look(self) -> None:
        """Deal with the files that are new, or whose time has come again."""
        self._read_settings()
        folder = self.chosen.folder_path
        try:
            # A chosen folder that is missing may be a share that isn't mounted: don't cover it.
            if not self.chosen.folder and not folder.is_dir():
                folder.mkdir(parents=True)
            files = _files(folder)
        except OSError as error:
            self._record(_("The folder can't be read (%(cause)s).", cause=_cause(error)))
            return
        now = monotonic()
        self.seen = {
            name: old if (old := self.seen.get(name)) and old.stamp == stamp else _Seen(stamp, now)
            for name, stamp in files.items()
        }
        if due := [name for name, seen in self.seen.items() if seen.next_look <= now]:
            with alone_at(Way.FOLDER) as is_alone:
                # JMA's names begin with the time. The newest goes first: it overtakes the rest.
                for name in sorted(due, reverse=True)[: self.most_at_once] if is_alone else ():
                    if jobs.ending.is_set():
                        return
                    seen = self.seen[name]
                    seen.next_look = monotonic() + _RETRY_S  # should it raise
                    seen.next_look = monotonic() + self._take(folder / name, seen)
        self._record(None)

    def _take(self, path: Path, seen: _Seen) -> float:
        """Deal with one file. Return the seconds until the next look, if it stays as it is."""
        age_s, name = monotonic() - seen.since, _shown(path)
        try:
            with path.open("rb") as stream:
                data = stream.read(MOST_BYTES + 1)
            is_ours = path.suffix.lower() in (".xml", ".gz") or is_telegram(InputFile(name, path))
        except FileNotFoundError:
            return 0
        except OSError as error:  # on Windows, also while it is being written
            if age_s >= self.settled_s:
                text = _(
                    "The file can't be read (%(cause)s). It will be tried again.",
                    cause=_cause(error),
                )
                note(Way.FOLDER, name, text, is_problem=True)
            return _RETRY_S if age_s >= self.settled_s else 0
        if age_s < self.settled_s and not (is_ours and _is_readable(data)):
            return self.settled_s - age_s
        if not is_ours:
            note(
                Way.FOLDER,
                name,
                _("This is not a telegram, so it was left alone."),
                is_problem=True,
            )
            return float("inf")
        received = receive(data, name, Way.FOLDER)
        if received.is_cut_short and age_s < _ABANDONED_S:
            return _ABANDONED_S - age_s
        if received.problem and not received.fault:  # the fault is ours, such as a full disk
            return max(_RETRY_S, age_s)
        part = OTHER if received.is_other_kind else FAILED if received.problem else DONE
        _put_away(path, seen.stamp, part)
        return float("inf")
