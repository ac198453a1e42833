"""The watched folder."""

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from stations.models import IntakeNote, Telegram, TelegramSettings
from stations.telegrams import folder as watching
from stations.telegrams.folder import FolderWatcher
from stations.telegrams.intake import drain
from tests.installation import wait_for
from tests.made_up_telegrams import CODE, telegram

WHOLE = telegram(53, {"西町本町": "4"}, serial=1)


@pytest.fixture
def folder(db, tmp_path):
    TelegramSettings(pk=1, folder=str(tmp_path)).save()
    return tmp_path


@pytest.fixture
def clock(monkeypatch):
    """The watcher's time, in seconds, which a test sets."""
    now = [0]
    monkeypatch.setattr(watching, "monotonic", lambda: now[0])
    return now


def files_in(folder):
    """Each file's name, and which part of the folder it is in."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.name: path.parts[0] if path.parent.name else "" for path in paths}


def problems():
    return {note.subject: note.text["en"] for note in IntakeNote.objects.filter(is_problem=True)}


def test_bad_files_leave_a_note_and_stop_nothing_else(folder, staff):
    contents = {
        "1.xml": WHOLE,
        "2.xml": WHOLE,
        "half.xml": WHOLE[:700],
        "broken.xml": WHOLE.replace(b"<Int>4", b"<Int>9"),
        "volcano.xml": telegram("噴火速報"),
        "memo.txt": b"x",
        "3.xml.part": WHOLE[:9],
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    drain()
    drain()
    assert Telegram.objects.get().event.code == CODE
    moved = {"1.xml": "done", "2.xml": "done", "broken.xml": "failed", "volcano.xml": "other"}
    assert files_in(folder) == dict.fromkeys(contents, "") | moved
    assert IntakeNote.objects.count() == 6
    assert problems().keys() == {"half.xml", "broken.xml", "memo.txt"}
    assert "still being written" in problems()["half.xml"]
    assert problems()["broken.xml"].startswith("西町本町/Int “9”")
    assert "half.xml" in staff.get(reverse("admin:stations_intakenote_changelist")).text


def test_a_file_is_taken_as_soon_as_it_is_whole(folder, clock):
    watcher = FolderWatcher()
    for size in (0, 700, len(WHOLE)):
        assert not Telegram.objects.exists()
        (folder / "a.xml").write_bytes(WHOLE[:size])
        watcher.look()
    assert (Telegram.objects.count(), problems()) == (1, {})
    (folder / "a.xml").write_bytes(telegram(52))
    watcher.look()
    assert files_in(folder) == {"a.xml": "done", "a.2.xml": "done"}


def test_a_half_written_file_is_noted_and_at_last_put_aside(folder, clock):
    watcher = FolderWatcher()
    (folder / "a.xml").write_bytes(WHOLE[:700])
    for clock[0], noted, part in ((0, 0, ""), (4, 1, ""), (300, 1, ""), (601, 1, "failed")):
        watcher.look()
        assert (len(problems()), files_in(folder)) == (noted, {"a.xml": part})


def test_files_that_cannot_be_moved_are_read_once(folder, clock):
    (folder / "done").symlink_to(folder / "nowhere")
    (folder / "a.xml").write_bytes(WHOLE)
    watcher = FolderWatcher()
    for clock[0] in (0, 100, 10_000):
        watcher.look()
    assert (Telegram.objects.count(), IntakeNote.objects.count()) == (1, 2)
    assert "can't be moved" in problems()[str(folder)]


def test_a_missing_folder_shows_until_it_is_back(folder, client, capsys):
    call_command("telegrams", folder=str(folder / "share"))
    drain()
    assert client.get("/health").json()["folder"] == {"ok": False, "last_success": None}
    (folder / "share").mkdir()
    drain()
    assert client.get("/health").json()["folder"]["ok"]
    call_command("telegrams")
    assert f"{timezone.localdate()}" in capsys.readouterr().out
    with pytest.raises(CommandError, match="URL"):
        call_command("telegrams", feed_url="file:///a")


def test_a_worker_takes_a_telegram_while_another_import_is_being_saved(installation):
    folder = installation.home / "telegrams"
    installation.run("migrate")  # this starts its database
    with installation.cluster.connect() as other:
        other.execute("SELECT pg_advisory_lock(hashtext('yuremap import'))")
        worker = installation.start("worker")
        wait_for(folder.is_dir)
        (folder / "a.xml").write_bytes(WHOLE)
        wait_for(lambda: files_in(folder) == {"a.xml": "done"})
    worker.terminate()
    worker.wait()
    (folder / "b.xml").write_bytes(telegram(53, {"西町本町": "3"}, serial=2, minute=9))
    installation.run("worker", "--until-empty")
    assert installation.query("SELECT intensity_class FROM reports.observation") == [("3",)]
